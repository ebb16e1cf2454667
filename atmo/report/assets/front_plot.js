// The front as points against two of the run's objectives.

const PLOT = { height: 300, left: 84, right: 24, top: 14, bottom: 42 };

class FrontPlot {
  constructor(choose) {
    this.choose = choose;
    this.element = byId("front-plot");
    const keys = Object.keys(MEASURES).filter((key) => content.run.objectives.includes(key) || key === "cfl");
    const varies = (key) => content.front.some(({ values }) => values[key] !== content.front[0].values[key]);
    const [across, up = across] = [...keys.filter(varies), ...keys.filter((key) => !varies(key))];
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
    const x = plotAxis(byId("across").value, [PLOT.left, width - PLOT.right], 110);
    const y = plotAxis(byId("up").value, [PLOT.height - PLOT.bottom, PLOT.top], 45);
    // Where points coincide, the chosen one lies on top and the labelled ones next.
    const rank = (solution) => (solution === this.chosen ? 2 : Math.sign(solution.labels.length));
    const points = [...content.front]
      .sort((a, b) => rank(a) - rank(b))
      .map((solution) => ({ solution, cx: x.at(solution.values[x.key]), cy: y.at(solution.values[y.key]) }));
    const circles = points.map((point) => this.circle(point));
    fill(this.element, { height: PLOT.height, ...FONT }, plotGrid(x, y), circles, plotLabels(points, width));
  }

  circle({ solution, cx, cy }) {
    const details = shownMeasures().map(
      (key) => `${measureTitle(key)}: ${MEASURES[key].write(solution.values[key])}`,
    );
    return svg("circle", {
      cx,
      cy,
      r: solution === this.chosen ? 8 : 6,
      class: solution === this.chosen ? "chosen" : solution.labels.length ? "labelled" : "",
      "aria-label": `Timetable ${solution.id}`,
      onclick: () => this.choose(solution),
      onpointermove: (event) =>
        showTooltip(event, [`Timetable ${solution.id}`, choices(solution.labels), ...details]),
      onpointerleave: hideTooltip,
    });
  }
}

function plotAxis(key, pixels, pixelsPerTick) {
  const values = content.front.map((solution) => solution.values[key]);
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
  const halo = { stroke: "white", "stroke-width": 3, "paint-order": "stroke" };
  return points
    .filter(({ solution }) => solution.labels.length)
    .map(({ solution, cx, cy }) => {
      const text = choices(solution.labels);
      const size = textWidth(text);
      const spots = [0, -15, 15, -29, 29].flatMap((down) => {
        const sides = down ? [-size / 2, -6, 6 - size] : [11, -11 - size];
        return sides.map((side) => ({ x: cx + side, y: cy + down, size }));
      });
      const spot = spots.reduce((best, other) => (cost(other) < cost(best) ? other : best));
      taken.push(spot);
      return svg("text", { x: spot.x, y: spot.y + 4, ...halo }, text);
    });
}
