// Capacity occupation: along the corridor of the train graph above, and as a ranking of the bottlenecks.

const GUIDE_VALUES = { peak: 0.75, day: 0.6 }; // UIC 406, for mixed traffic

function capacityPanel({ timetable, frame }) {
  const stretches = timetable.simulation?.occupation;
  if (!stretches?.length) return remark("None is known for this timetable.");
  const columns = [
    textColumn("Stretch", "name"),
    { title: "Trains", unit: "count", largestFirst: true, value: ({ trains }) => trains },
    shareColumn("Peak hour", "peak"),
    { title: "From", value: ({ peak_start }) => peak_start, write: (time) => clock(time).slice(0, -3) },
    shareColumn("Day", "day"),
    { title: "Of", unit: "hours", value: ({ hours }) => hours },
  ];
  const chart = html(
    "div",
    {},
    html("h3", {}, "Along the corridor"),
    capacityChart(frame, stretches),
    remark(
      "The share of the time that the trains take when they are pushed together (UIC 406): ",
      "pale in the peak hour, dark over the day. ",
      "The dashed rules are the guide values for mixed traffic, 75% and 60%.",
    ),
  );
  const ranking = html("div", {}, html("h3", {}, "Bottlenecks"), new DataTable(columns, stretches).element);
  return html("div", { class: "halves" }, chart, ranking);
}

/** Between two locations, the fullest of their tracks counts. */
function capacityChart(frame, stretches) {
  const places = frame.places.map((place, rank) => ({ ...place, at: frame.corridor.positions[rank] }));
  const chart = new LineChart(places, 100, "%");
  const bars = places.slice(1).map((end, rank) => {
    const start = places[rank];
    const joins = ({ locations }) =>
      locations.some((id, at) => id === start.id && [locations[at - 1], locations[at + 1]].includes(end.id));
    const fullest = stretches.find(joins);
    if (!fullest) return null;
    const bar = (key, opacity) => {
      const [x, y] = [chart.x(start.at), chart.y(100 * Math.min(1, fullest[key]))];
      const colour = content.line_colours[Number(fullest[key] > GUIDE_VALUES[key])];
      return svg("rect", {
        class: key,
        x,
        y,
        width: chart.x(end.at) - x,
        height: chart.y(0) - y,
        fill: colour,
        opacity,
      });
    };
    const details = [
      fullest.name,
      `${percent(fullest.peak)}% in the peak hour, ${percent(fullest.day)}% over the day`,
    ];
    const pointing = { onpointermove: (event) => showTooltip(event, details), onpointerleave: hideTooltip };
    return svg("g", { ...pointing, "shape-rendering": "crispEdges" }, bar("peak", 0.4), bar("day", 0.9));
  });
  const guides = Object.values(GUIDE_VALUES).map(
    (share) => `M${chart.point(places[0].at, 100 * share)}L${chart.point(places.at(-1).at, 100 * share)}`,
  );
  const rules = svg("path", { d: guides.join(""), stroke: INK, "stroke-dasharray": "4 3" });
  return chart.draw("Capacity occupation along the corridor", [bars, rules]);
}
