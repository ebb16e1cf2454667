// The train graph's paper: its scales, the time axis, the locations and the tracks between them.

const SINGLE_TRACK = "#fbf6ea";
const DOUBLE_TRACK = "#e9f1f9";
const LONGEST_NAME = 28;

class Frame {
  /** `span` is the first and the last second in view. */
  constructor(corridor, span, width) {
    const { locations: places, positions } = corridor;
    Object.assign(this, { corridor, span, width });
    this.names = places.map((id) => shortened(locations.get(id).name));
    this.left = greatest(this.names.map(textWidth)) + 36;
    this.right = Math.max(this.left + 50, width - (corridor.by_km ? 52 : 20));
    this.top = 30;
    this.bottom = this.top + clamp(places.length * 15, 440, 1600);
    this.x = scale(span, [this.left, this.right]);
    this.time = scale([this.left, this.right], span);
    const y = scale([positions[0], positions.at(-1)], [this.top + 8, this.bottom - 8]);
    this.ys = positions.map(y);
    this.ranks = new Map(places.map((id, rank) => [id, rank]));
  }

  y(place) {
    return this.ys[this.ranks.get(place)];
  }

  point([place, time]) {
    return `${tenths(this.x(time))} ${tenths(this.y(place))}`;
  }

  /** A run is drawn only between neighbours: one that bypasses the corridor would cross trains it never meets. */
  shows(from, to) {
    return Math.abs(this.ranks.get(from) - this.ranks.get(to)) <= 1;
  }

  draw() {
    return [this.tracks(), this.timeAxis(), this.locationAxis()];
  }

  /** A band and as many strokes as there are tracks, for each stretch on which their number stays the same. */
  tracks() {
    const { tracks } = this.corridor;
    const starts = [...tracks.keys()].filter((rank) => tracks[rank] !== tracks[rank - 1]);
    return starts.map((start, index) => {
      const [top, bottom, count] = [
        this.ys[start],
        this.ys[starts[index + 1] ?? tracks.length],
        tracks[start],
      ];
      const box = { x: this.left, y: top, width: this.right - this.left, height: bottom - top };
      const drawn = Math.min(count, 4);
      const strokes = Array.from(
        { length: drawn },
        (_, at) => `M${tenths(this.left - 14 + 4 * at - 2 * (drawn - 1))} ${tenths(top)}V${tenths(bottom)}`,
      );
      return svg(
        "g",
        { class: count > 1 ? "double-track" : "single-track" },
        svg("rect", { ...box, fill: count > 1 ? DOUBLE_TRACK : SINGLE_TRACK }),
        svg("path", { d: strokes.join(""), stroke: INK, "stroke-width": 1.5 }),
      );
    });
  }

  timeAxis() {
    const secondsPerPixel = (this.span[1] - this.span[0]) / (this.right - this.left);
    const step = timeStep(Math.max(60, 70 * secondsPerPixel));
    const fine =
      [6, 5, 4, 3, 2].map((parts) => step / parts).find((part) => TIME_STEPS.includes(part)) ?? step;
    const rules = (every) =>
      multiples(every, this.span)
        .map((time) => `M${tenths(this.x(time))} ${this.top}V${this.bottom}`)
        .join("");
    const label = (time, y) => svg("text", { x: this.x(time), y }, clock(time).slice(0, -3));
    const labels = multiples(step, this.span).map((time) => [
      label(time, this.top - 8),
      label(time, this.bottom + 16),
    ]);
    return [
      svg("path", { d: rules(fine), stroke: INK, opacity: "0.06" }),
      svg("path", { d: rules(step), stroke: INK, opacity: "0.16" }),
      svg("g", { class: "times", fill: QUIET, "text-anchor": "middle" }, labels),
    ];
  }

  /** A dotted rule marks a location with one track, where trains cannot cross. */
  locationAxis() {
    const { locations: places, positions, by_km } = this.corridor;
    const hasLoop = (rank) => locations.get(places[rank]).tracks.length > 1;
    const rules = (ranks) =>
      ranks.map((rank) => `M${tenths(this.left)} ${tenths(this.ys[rank])}H${tenths(this.right)}`).join("");
    const ranks = [...places.keys()];
    const [loops, halts] = [ranks.filter(hasLoop), ranks.filter((rank) => !hasLoop(rank))];
    const named = []; // where room is short, the ends come first and then the stations
    for (const rank of [0, places.length - 1, ...loops, ...halts]) {
      if (named.every((other) => Math.abs(this.ys[rank] - this.ys[other]) >= 12)) named.push(rank);
    }
    const label = (rank, x, text, style) => svg("text", { x, y: this.ys[rank] + 4, ...style }, text);
    const names = named.map((rank) =>
      label(rank, this.left - 28, this.names[rank], hasLoop(rank) ? {} : { fill: QUIET }),
    );
    const kilometres = named.map((rank) => label(rank, this.width - 8, positions[rank].toFixed(1)));
    return [
      svg("path", { d: rules(loops), stroke: INK, opacity: 0.3 }),
      svg("path", { d: rules(halts), stroke: INK, opacity: 0.3, "stroke-dasharray": "1 3" }),
      svg(
        "g",
        { fill: "white", stroke: INK },
        loops.map((rank) =>
          svg("rect", { x: this.left - 22, y: this.ys[rank] - 2, width: 16, height: 4, rx: 2 }),
        ),
      ),
      svg("g", { class: "locations", "text-anchor": "end" }, names),
      by_km &&
        svg(
          "g",
          { fill: QUIET, "text-anchor": "end" },
          svg("text", { x: this.width - 8, y: this.top - 8 }, "km"),
          kilometres,
        ),
    ];
  }
}

function shortened(name) {
  const letters = [...name];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
}
