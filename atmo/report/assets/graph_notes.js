// The words that go with a train graph: details under the pointer, and the legend.

function trainDetails({ name, route, calls }, step) {
  const { call, next, lost } = step;
  const leaving = ({ location, departure }) => `${location.name} ${clock(departure)}`;
  const reaching = ({ location, arrival }) => `${location.name} ${clock(arrival)}`;
  const taken = duration(step.to[1] - step.from[1]);
  let here = [`Passes ${leaving(call)} on track ${call.track}`];
  if (next) {
    here = [
      `Runs ${leaving(call)} → ${reaching(next)}`,
      call.section ? `${taken} on section ${call.section}` : taken,
    ];
  } else if (call.stops) {
    here = [`Stops at ${reaching(call)} – ${clock(call.departure)}`, `${taken} on track ${call.track}`];
  }
  return [
    `${name} (${route.category}, ${route.type})`,
    `${leaving(calls[0])} → ${reaching(calls.at(-1))}`,
    ...here,
    lost > 0 && `${duration(lost)} longer than alone`,
    step.late &&
      `Simulated: ${step.late[1].mean} s late on average, at most ${step.late[1].high} s on 9 days in 10`,
  ];
}

function pairDetails(pair) {
  const { buffer, place, time, kind } = pair;
  const fault = isLink(pair)
    ? `outside the ${kind}'s time`
    : kind === "closure"
      ? "into a closure"
      : "too close";
  const wrong =
    isLink(pair) && pair.track !== null ? "the vehicle changes its track" : `${-buffer} s ${fault}`;
  return [
    `${buffer < 0 ? "Conflict" : "Tight buffer"}: ${place}`,
    pairTrains(pair),
    `${clock(time)}, ${buffer < 0 ? wrong : `${buffer} s to spare`}`,
  ];
}

/** A text and a symbol for each kind of thing that the graph holds. */
function legendEntries(frame, lines, marks, layers) {
  const line = (style) => svg("path", { d: "M0 -4H24", stroke: INK, "stroke-width": 1.6, ...style });
  const ring = (r, stroke) =>
    svg("circle", { cx: 16, cy: -4, r, fill: "none", stroke, "stroke-width": r / 3 });
  const band = (fill, opacity = 1) =>
    svg("rect", { y: -10, width: 24, height: 12, fill, opacity, stroke: QUIET, "stroke-width": 0.5 });
  const runs = (field, value) => lines.some(({ train }) => train.route[field] === value);
  const colours = categoryColours.size
    ? [...categoryColours]
        .filter(([name]) => runs("category", name))
        .map(([name, one]) => [shortened(name), one])
    : [frame.names.at(-1), frame.names[0]].map((name, rank) => [
        `towards ${name}`,
        content.line_colours[rank],
      ]);
  const bands = new Map(frame.corridor.bands.map(({ name, colour }) => [name, colour]));
  const types = Object.keys(LINE_STYLES).filter((type) => runs("type", type));
  return [
    ...colours.map(([name, stroke]) => [name, line({ stroke, "stroke-width": 3 })]),
    ...types.map((type) => [type, line(LINE_STYLES[type])]),
    lines.some(({ rings }) => rings.length) && ["joins or leaves", ring(3, INK)],
    marks.some(({ pair }) => pair.buffer < 0) && ["conflict", ring(6, ALARM)],
    marks.some(({ pair }) => pair.buffer >= 0) && ["tight buffer", ring(6, INK)],
    layers.closures.length && ["closed", band(INK, CLOSED_OPACITY)],
    layers.delays.length && [
      "simulated delay, on 9 days in 10",
      band(content.line_colours[0], DELAY_OPACITY),
    ],
    ...[...bands].map(([name, colour]) => [name, band(colour)]),
    !frame.corridor.by_km && ["locations spaced by run time", null],
  ].filter(Boolean);
}

/** Rows of symbols under the graph. Returns them with their lower edge. */
function legend(frame, entries) {
  let [x, y] = [frame.left, frame.bottom + 42];
  const elements = entries.map(([text, symbol]) => {
    const size = 30 + textWidth(text);
    if (x > frame.left && x + size > frame.width) [x, y] = [frame.left, y + 20];
    const place = { transform: `translate(${Math.round(x)} ${y})` };
    x += size + 18;
    return svg("g", place, symbol, svg("text", { x: symbol ? 30 : 0 }, text));
  });
  return { element: svg("g", { class: "legend" }, elements), bottom: y + 14 };
}
