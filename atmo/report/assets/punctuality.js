// The simulated delays: along one train's route, by train, line and station, and who delays whom.

const simulationFacts = ({ days, assumptions }) =>
  `Delays are from ${decimal(days)} simulated days. ${assumptions}`;
const percent = (share) => oneDecimal(100 * share);
const shareColumn = (title, key) => ({ title, unit: "%", value: (row) => row[key], write: percent });
const textColumn = (title, key) => ({ title, value: (row) => row[key], prose: true });

function punctualityPanel(timetable, desk) {
  const { simulation, trains } = timetable;
  if (!simulation) return remark("A timetable with conflicts or broken rules cannot be simulated.");
  const { dly, error, within_3_min, within_5_min, connections, knock_ons } = simulation;
  const profile = html("div", { class: "profile" });
  desk.onFollow((followed) => {
    const latest = trains.find(({ name }) => name === simulation.trains[0]?.name);
    const train = timetable.byKey.get(followed[0]) ?? latest;
    const title =
      train && `Delay along the route of ${train.name}${train === latest ? ", the latest train" : ""}`;
    fill(profile, {}, train && [html("h3", {}, title), delayProfile(train)]);
  });
  const titled = (name, title, columns, rows, choose) =>
    rows.length > 0 &&
    html("div", { class: name }, html("h3", {}, title), new DataTable(columns, rows, choose).element);
  const arrivals = (noun, choose) => {
    const columns = [
      textColumn(noun[0].toUpperCase() + noun.slice(1), "name"),
      { title: "Mean delay", unit: "s", largestFirst: true, value: (row) => row.dly, write: oneDecimal },
      shareColumn("Within 3 min", "within_3_min"),
      shareColumn("Within 5 min", "within_5_min"),
    ];
    return titled(`late-${noun}s`, `By ${noun}`, columns, simulation[`${noun}s`], choose);
  };
  const knockOnColumns = [
    textColumn("Train", "cause"),
    textColumn("Delays", "delayed"),
    textColumn("Place", "place"),
    textColumn("Kind", "kind"),
    {
      title: "Passed on",
      unit: "s a day",
      largestFirst: true,
      value: (row) => row.seconds,
      write: oneDecimal,
    },
  ];
  const connectionColumns = [
    textColumn("From", "arriving"),
    textColumn("To", "departing"),
    textColumn("Station", "station"),
    shareColumn("Missed", "missed"),
  ];
  const missed = `Connections: ${decimal(simulation.missed_connections, 1)} missed on a mean day`;
  return [
    html(
      "p",
      {},
      `Arrivals are ${decimal(dly, 1)} ± ${decimal(error, 1)} s late on average. `,
      `${percent(within_3_min)}% are within 3 minutes, and ${percent(within_5_min)}% within 5.`,
    ),
    remark(simulationFacts(simulation)),
    html(
      "div",
      { class: "halves" },
      profile,
      arrivals("train", ({ name }) => desk.findTrain(name)),
      titled("knock-ons", "Who delays whom", knockOnColumns, knock_ons, ({ delayed }) =>
        desk.findTrain(delayed),
      ),
      arrivals("station"),
      arrivals("line"),
      titled("connections", missed, connectionColumns, connections, ({ arriving }) =>
        desk.findTrain(arriving),
      ),
    ),
  ];
}

/** A line for the mean delay from the first departure to the last arrival, over a band for nine days in ten. */
function delayProfile({ steps, calls }) {
  const ends = steps.flatMap((step, index) =>
    step.next ? [0, 1].map((end) => [(index >> 1) + end, step.late[end]]) : [],
  );
  const chart = new LineChart(
    calls.map(({ location }, at) => ({ ...location, at })),
    greatest([10, ...ends.flatMap(([, { mean, high }]) => [mean, high])]),
    "s",
  );
  const points = (key) => ends.map(([at, late]) => chart.point(at, late[key])).join("L");
  const band = `M${chart.point(0, 0)}L${points("high")}L${chart.point(calls.length - 1, 0)}Z`;
  const colour = content.line_colours[0];
  return [
    chart.draw("Simulated delay along the route", [
      svg("path", { d: band, fill: colour, opacity: DELAY_OPACITY }),
      svg("path", {
        class: "mean",
        d: `M${points("mean")}`,
        fill: "none",
        stroke: colour,
        "stroke-width": 2,
      }),
    ]),
    remark("The line is the mean delay. On 9 days in 10 the train stays within the band."),
  ];
}

/** Values from 0 to `top` over the places of a line, which each lie `at` a position. */
class LineChart {
  constructor(places, top, unit) {
    Object.assign(this, { places, top, unit });
    this.x = scale([places[0].at, places.at(-1).at], [76, 590]);
    this.y = scale([0, top], [150, 10]);
  }

  point(at, value) {
    return `${tenths(this.x(at))} ${tenths(this.y(value))}`;
  }

  draw(label, marks) {
    const { x, y, places } = this;
    const ticks = multiples(decimalStep(this.top / 5), [0, this.top]).map((value) => [
      svg("path", { d: `M76 ${tenths(y(value))}H590`, stroke: RULE }),
      svg("text", { x: 70, y: y(value) + 4 }, `${decimal(value)} ${this.unit}`),
    ]);
    const named = [];
    for (const place of [
      places[0],
      places.at(-1),
      ...[...places].sort((a, b) => b.importance - a.importance),
    ]) {
      if (named.every(({ at }) => Math.abs(x(at) - x(place.at)) >= 17)) named.push(place);
    }
    const names = named.map(({ at, name }) =>
      svg("text", { transform: `translate(${tenths(x(at)) + 3} 160) rotate(-45)` }, shortened(name, 16)),
    );
    const axes = svg("g", { "text-anchor": "end", "font-size": 11, fill: QUIET }, ticks, names);
    return svg(
      "svg",
      { class: "chart", viewBox: "0 0 600 235", role: "img", "aria-label": label, ...FONT },
      axes,
      marks,
    );
  }
}
