// What lies on the train graph's paper: the trains' lines, the conflicts and the legend.

const ALARM = "#d01124";
// Told apart with the common kinds of colour blindness too. Red is kept for conflicts.
const COLOURS = ["#0072b2", "#009e73", "#882e72", "#c77700", "#3d3d3d", "#3fa7dc", "#cc79a7", "#8a8a1f"];
const LINE_STYLES = { movable: {}, fixed: { "stroke-width": 2.8 }, optional: { "stroke-dasharray": "6 3" } };

const categories = [...new Set(content.groups.map((group) => group.category))];

function categoryColour(category) {
  const rank = categories.indexOf(category);
  return COLOURS[rank] ?? `hsl(${40 + ((rank * 107) % 280)} 55% 40%)`;
}

/** The runs and dwells that the corridor shows, each with the call it starts at and two (location, time) points. */
function stretchesOn(frame, { calls }) {
  return calls.flatMap((call, index) => {
    const [place, next] = [call.location.id, calls[index + 1]];
    const stretches = [{ call, from: [place, call.arrival], to: [place, call.departure] }];
    if (next)
      stretches.push({ call, next, from: [place, call.departure], to: [next.location.id, next.arrival] });
    return stretches.filter(({ from, to }) => frame.shows(from[0], to[0]));
  });
}

function trainLine(frame, train) {
  const stretches = stretchesOn(frame, train).filter(
    ({ from, to }) => to[1] >= frame.span[0] && from[1] <= frame.span[1],
  );
  let [d, pen] = ["", ""];
  for (const { from, to } of stretches) {
    const [start, end] = [frame.point(from), frame.point(to)];
    if (start !== end) [d, pen] = [`${d}${start === pen ? "" : `M${start}`}L${end}`, end];
  }
  const style = { stroke: categoryColour(train.group.category), ...LINE_STYLES[train.group.type] };
  return d && { train, stretches, element: svg("path", { d, ...style, "data-train": train.name }) };
}

function conflictMark(frame, conflict) {
  const [[from, to]] = conflict.stretches;
  if (!frame.shows(from[0], to[0])) return null;
  const d = conflict.stretches.map(([start, end]) => `M${frame.point(start)}L${frame.point(end)}`).join("");
  const [start, end] = conflict.stretches[1];
  const middle = conflict.kind === "section" ? (start[1] + end[1]) / 2 : start[1];
  const [cx, cy] = [frame.x(middle), (frame.y(start[0]) + frame.y(end[0])) / 2];
  const element = svg(
    "g",
    { class: "conflict", stroke: ALARM },
    svg("path", { d, "stroke-width": 7, opacity: 0.4, "stroke-linecap": "round" }),
    svg("circle", { cx, cy, r: 9, "stroke-width": 2 }),
  );
  return { conflict, cx, cy, element };
}

/** The stretch of any line that is nearest to a point, if one is within reach. */
function nearestStretch(frame, lines, x, y) {
  let nearest = { distance: 8 };
  for (const line of lines) {
    for (const stretch of line.stretches) {
      const [ax, ay] = [frame.x(stretch.from[1]), frame.y(stretch.from[0])];
      const [dx, dy] = [frame.x(stretch.to[1]) - ax, frame.y(stretch.to[0]) - ay];
      const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      // A short dwell is hard to hit between its two runs, so it is given a head start.
      const distance = Math.hypot(x - ax - along * dx, y - ay - along * dy) - (stretch.next ? 0 : 2);
      if (distance < nearest.distance) nearest = { distance, line, stretch };
    }
  }
  return nearest.line ? nearest : null;
}

function trainDetails({ name, group, calls }, { call, next }) {
  const leaving = ({ location, departure }) => `${location.name} ${clock(departure)}`;
  const reaching = ({ location, arrival }) => `${location.name} ${clock(arrival)}`;
  const journey = [
    `${name} (${group.category}, ${group.type})`,
    `${leaving(calls[0])} → ${reaching(calls.at(-1))}`,
  ];
  if (next) {
    return [
      ...journey,
      `Runs ${leaving(call)} → ${reaching(next)}`,
      `${duration(next.arrival - call.departure)} on section ${call.section}`,
    ];
  }
  if (!call.stops) return [...journey, `Passes ${leaving(call)} on track ${call.track}`];
  return [
    ...journey,
    `Stops at ${reaching(call)} – ${clock(call.departure)}`,
    `${duration(call.departure - call.arrival)} on track ${call.track}`,
  ];
}

function conflictDetails(conflict) {
  return [
    `Conflict on ${conflict.place}`,
    conflictTrains(conflict),
    `${clock(conflict.time)}, ${-conflict.buffer} s too close`,
  ];
}

/** Rows of symbols under the graph, for what the graph holds. Returns them with their lower edge. */
function legend(frame, { trains, conflicts }) {
  const line = (style) => svg("path", { d: "M0 -4H24", stroke: INK, "stroke-width": 1.6, ...style });
  const band = (colour) =>
    svg("rect", { y: -10, width: 24, height: 12, fill: colour, stroke: QUIET, "stroke-width": 0.5 });
  const runs = (field, value) => trains.some((train) => train.group[field] === value);
  const { tracks, by_km } = frame.corridor;
  const entries = [
    ...categories
      .filter((name) => runs("category", name))
      .map((name) => [shortened(name), line({ stroke: categoryColour(name), "stroke-width": 3 })]),
    ...["fixed", "optional"]
      .filter((type) => runs("type", type))
      .map((type) => [type, line(LINE_STYLES[type])]),
    conflicts.length > 0 && [
      "conflict",
      svg("circle", { cx: 16, cy: -4, r: 6, fill: "none", stroke: ALARM, "stroke-width": 2 }),
    ],
    tracks.includes(1) && ["single track", band(SINGLE_TRACK)],
    tracks.some((count) => count > 1) && [
      tracks.some((count) => count > 2) ? "two or more tracks" : "double track",
      band(DOUBLE_TRACK),
    ],
    !by_km && ["locations spaced by run time", null],
  ];
  let [x, y] = [frame.left, frame.bottom + 42];
  const elements = entries.filter(Boolean).map(([text, symbol]) => {
    const size = 30 + textWidth(text);
    if (x > frame.left && x + size > frame.width) [x, y] = [frame.left, y + 20];
    const element = svg(
      "g",
      { transform: `translate(${Math.round(x)} ${y})` },
      symbol,
      svg("text", { x: symbol ? 30 : 0 }, text),
    );
    x += size + 18;
    return element;
  });
  return { element: svg("g", { class: "legend" }, elements), bottom: y + 14 };
}
