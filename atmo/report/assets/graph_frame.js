// The train graph's paper: its scales, the time axis, the locations and the tracks between them.

const LONGEST_NAME = 28;
const DAY = 86400;

class Frame {
  /** `span` is the first and the last second in view. The height leaves room for `rows` names. */
  constructor({ locations }, corridor, span, width, rows) {
    const { positions } = corridor;
    Object.assign(this, { corridor, span, width });
    this.places = corridor.locations.map((id) => locations.get(id));
    this.names = this.places.map(({ name }) => shortened(name));
    this.left = Math.max(70, greatest(this.names.map(textWidth)) + 40);
    this.right = Math.max(this.left + 50, width - 52);
    this.top = 30;
    this.bottom = this.top + clamp(rows * 15, 440, 1600);
    this.x = scale(span, [this.left, this.right]);
    this.time = scale([this.left, this.right], span);
    this.ys = positions.map(scale([positions[0], positions.at(-1)], [this.top + 8, this.bottom - 8]));
    this.ranks = new Map(corridor.locations.map((id, rank) => [id, rank]));
  }

  y(place) {
    return this.ys[this.ranks.get(place)];
  }

  xy([place, time]) {
    return [this.x(time), this.y(place)];
  }

  point(end) {
    return this.xy(end).map(tenths).join(" ");
  }

  /** A run is drawn only between neighbours: one that bypasses the corridor would cross trains it never meets. */
  shows({ from, to }) {
    return Math.abs(this.ranks.get(from[0]) - this.ranks.get(to[0])) <= 1;
  }

  inView({ from, to }) {
    return Math.max(from[1], to[1]) >= this.span[0] && Math.min(from[1], to[1]) <= this.span[1];
  }

  /** A band and as many strokes as there are tracks, for each stretch on which their number stays the same. */
  trackBands() {
    return this.corridor.bands.map(({ first, last, tracks, colour }) => {
      const [top, bottom, drawn] = [this.ys[first], this.ys[last], Math.min(tracks, 4)];
      const box = { x: this.left, y: top, width: this.right - this.left, height: bottom - top };
      const strokes = Array.from(
        { length: drawn },
        (_, at) => `M${tenths(this.left - 14 + 4 * at - 2 * (drawn - 1))} ${tenths(top)}V${tenths(bottom)}`,
      );
      return svg(
        "g",
        { class: tracks > 1 ? "double-track" : "single-track" },
        svg("rect", { ...box, fill: colour }),
        svg("path", { d: strokes.join(""), stroke: INK, "stroke-width": 1.5 }),
      );
    });
  }

  /** Rules from `top` to `bottom`, a strong one at each midnight, and the times at the heights `labelled`. */
  timeAxis(top, bottom, labelled) {
    const secondsPerPixel = (this.span[1] - this.span[0]) / (this.right - this.left);
    const step = timeStep(Math.max(60, 60 * secondsPerPixel));
    const fine =
      [6, 5, 4, 3, 2].map((parts) => step / parts).find((part) => TIME_STEPS.includes(part)) ?? step;
    const rules = (times) => times.map((time) => `M${tenths(this.x(time))} ${top}V${bottom}`).join("");
    const labels = multiples(step, this.span).map((time) =>
      labelled.map((y) => svg("text", { x: this.x(time), y }, clock(time).slice(0, -3))),
    );
    const midnights = step < DAY ? multiples(DAY, this.span).filter((time) => time > 0) : [];
    return [
      svg("path", { d: rules(multiples(fine, this.span)), stroke: INK, opacity: "0.06" }),
      svg("path", { d: rules(multiples(step, this.span)), stroke: INK, opacity: "0.16" }),
      svg("path", { d: rules(midnights), class: "midnight", stroke: INK, "stroke-dasharray": "8 3" }),
      svg("g", { class: "times", fill: QUIET, "text-anchor": "middle" }, labels),
    ];
  }

  /** A dotted rule marks a location with one track, where trains cannot cross. `station` is named in bold. */
  locationAxis(station) {
    const { places, ys, left } = this;
    const rules = (ranks) =>
      ranks.map((rank) => `M${tenths(left)} ${tenths(ys[rank])}H${this.right}`).join("");
    const ranks = [...places.keys()];
    const [loops, halts] = [true, false].map((kind) =>
      ranks.filter((rank) => places[rank].has_loop === kind),
    );
    const named = []; // where room is short, the ends come first and then the main stations
    const main = [...ranks].sort((a, b) => places[b].importance - places[a].importance);
    for (const rank of [0, places.length - 1, ...main]) {
      if (named.every((other) => Math.abs(ys[rank] - ys[other]) >= 12)) named.push(rank);
    }
    const label = (rank, x, text, style) => svg("text", { x, y: ys[rank] + 4, ...style }, text);
    const names = named.map((rank) => {
      const { id, has_loop } = places[rank];
      const weight = id === station ? "bold" : "normal";
      const style = { "data-location": id, fill: has_loop ? INK : QUIET, "font-weight": weight };
      return label(rank, left - 28, this.names[rank], style);
    });
    const loopSigns = loops.map((rank) =>
      svg("rect", { x: left - 22, y: ys[rank] - 2, width: 16, height: 4, rx: 2 }),
    );
    const kilometres = this.corridor.by_km && [
      svg("text", { x: this.width - 8, y: this.top - 8 }, "km"),
      named.map((rank) => label(rank, this.width - 8, this.corridor.positions[rank].toFixed(1))),
    ];
    return [
      svg("path", { d: rules(loops), stroke: INK, opacity: 0.3 }),
      svg("path", { d: rules(halts), stroke: INK, opacity: 0.3, "stroke-dasharray": "1 3" }),
      svg("g", { fill: "white", stroke: INK }, loopSigns),
      svg("g", { class: "locations", "text-anchor": "end" }, names),
      svg("g", { fill: QUIET, "text-anchor": "end" }, kilometres),
    ];
  }
}

function shortened(name, longest = LONGEST_NAME) {
  const letters = [...name];
  return letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : name;
}
