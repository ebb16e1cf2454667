// The timetables as points against two measures. Two variants' fronts share the axes.

const PLOT = { height: 300, left: 84, right: 24, top: 14, bottom: 42 };

class FrontPlot {
  constructor(choose) {
    this.choose = choose;
    this.element = byId("front-plot");
    const keys = shownMeasures(["cfl"]);
    const sought = (key) =>
      key !== "lost" && variants.some(({ run }) => run?.objectives.includes(key) ?? true);
    const worth = (key) => 2 * sought(key) + varies(key) - 2 * (key === "cfl" && !varies(key));
    const [across, up] = [...keys].sort((a, b) => worth(b) - worth(a));
    for (const [id, key] of Object.entries({ across, up })) {
      const options = keys.map((value) => html("option", { value }, MEASURES[value].name));
      fill(byId(id), { onchange: () => this.draw() }, options).value = key;
    }
  }

  show(chosen) {
    this.chosen = chosen;
    this.draw();
  }

  draw() {
    const width = this.element.getBoundingClientRect().width;
    const keys = [byId("across").value, byId("up").value];
    const drawn = solutions
      .filter(({ values }) => keys.every((key) => Number.isFinite(values[key])))
      .filter(({ isStart, values }) => !(isStart && values.cfl && keys.includes("st"))); // it would squash the front
    if (!drawn.length) return fill(this.element, { height: 0 });
    const x = plotAxis(drawn, keys[0], [PLOT.left, width - PLOT.right], 110);
    const y = plotAxis(drawn, keys[1], [PLOT.height - PLOT.bottom, PLOT.top], 45);
    // Where points coincide, the chosen ones lie on top and the labelled ones next.
    const rank = (solution) => (this.chosen.includes(solution) ? 2 : Math.sign(solution.labels.length));
    const points = drawn
      .sort((a, b) => rank(a) - rank(b))
      .map((solution) => ({ solution, cx: x.at(solution.values[x.key]), cy: y.at(solution.values[y.key]) }));
    const marks = points.map((point) => this.mark(point));
    fill(this.element, { height: PLOT.height, ...FONT }, plotGrid(x, y), marks, plotLabels(points, width));
  }

  /** A circle for the first variant and a square for the second. The start is hollow. */
  mark({ solution, cx, cy }) {
    const chosen = this.chosen.includes(solution);
    const details = shownMeasures().map(
      (key) => `${measureTitle(key)}: ${writeMeasure(key, solution.values[key])}`,
    );
    const [r, round] = [chosen ? 8 : 6, solution.variant === variants[0]];
    const shape = round
      ? { cx, cy, r }
      : { x: cx - r + 1, y: cy - r + 1, width: 2 * r - 2, height: 2 * r - 2 };
    return svg(round ? "circle" : "rect", {
      ...shape,
      fill: solution.isStart ? "white" : solution.variant.colour,
      "fill-opacity": chosen || solution.labels.length ? 1 : 0.6,
      class: ["point", chosen && "chosen", solution.isStart && "start"].filter(Boolean).join(" "),
      "aria-label": `Timetable ${solution.name}`,
      onclick: (event) => this.choose(solution, event),
      onpointermove: (event) => showTooltip(event, [timetableTitle(solution), ...details]),
      onpointerleave: hideTooltip,
    });
  }
}

function plotAxis(drawn, key, pixels, pixelsPerTick) {
  const values = drawn.map((solution) => solution.values[key]);
  const [low, high, measure] = [least(values), greatest(values), MEASURES[key]];
  const margin = (high - low) * 0.08 || 0.5;
  const range = [low - margin, high + margin];
  const step = measure.step(
    ((range[1] - range[0]) * pixelsPerTick) / Math.max(1, Math.abs(pixels[1] - pixels[0])),
  );
  const ticks = multiples(step, range);
  const title = `${measureTitle(key)}, ${measure.maximised ? "more" : "less"} is better`;
  // Adding 0 turns -0 into 0.
  const write = (value) => measure.write(value + 0);
  return {
    key,
    pixels,
    title,
    write,
    at: scale(range, pixels),
    ticks: ticks.length > 1 ? ticks : [...new Set([low, high])],
  };
}

function plotGrid(x, y) {
  const [[left, right], [bottom, top]] = [x.pixels, y.pixels];
  const lines = [
    ...x.ticks.map((tick) => `M${x.at(tick)} ${top}V${bottom}`),
    ...y.ticks.map((tick) => `M${left} ${y.at(tick)}H${right}`),
  ];
  return [
    svg("path", { d: lines.join(""), stroke: RULE }),
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, stroke: QUIET, fill: "none" }),
    svg(
      "g",
      { fill: QUIET, "text-anchor": "middle" },
      x.ticks.map((tick) => svg("text", { x: x.at(tick), y: bottom + 16 }, x.write(tick))),
      y.ticks.map((tick) =>
        svg("text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, y.write(tick)),
      ),
      svg("text", { x: (left + right) / 2, y: bottom + 36, fill: INK }, x.title),
      svg("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, fill: INK }, y.title),
    ),
  ];
}

/** Each label takes the spot around its point where it covers the fewest points and labels. */
function plotLabels(points, width) {
  const taken = points.map(({ cx, cy }) => ({ x: cx - 6, y: cy, size: 12 }));
  const overlap = (a, b) => Math.abs(a.y - b.y) < 13 && a.x < b.x + b.size && b.x < a.x + a.size;
  const inside = ({ x, y, size }) =>
    x > PLOT.left && x + size < width && y > 6 && y < PLOT.height - PLOT.bottom;
  const cost = (spot) => (inside(spot) ? taken.filter((other) => overlap(spot, other)).length : Infinity);
  const label = ({ id, stage, labels }) => (stage ? choices(labels) : id);
  return points
    .filter(({ solution }) => label(solution))
    .map(({ solution, cx, cy }) => {
      const text = label(solution);
      const size = textWidth(text);
      const spots = [0, -15, 15, -29, 29].flatMap((down) => {
        const sides = down ? [-size / 2, -6, 6 - size] : [11, -11 - size];
        return sides.map((side) => ({ x: cx + side, y: cy + down, size }));
      });
      const spot = spots.reduce((best, other) => (cost(other) < cost(best) ? other : best));
      taken.push(spot);
      return svg("text", { x: spot.x, y: spot.y + 4, ...HALO }, text);
    });
}
