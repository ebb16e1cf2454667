// The energy that a timetable saves against the starting one, and where its time moved.

const signed = (value, write) => (value > 0 ? "+" : value < 0 ? "−" : "") + write(Math.abs(value));
const moreOrLess = (seconds) => `${duration(Math.abs(seconds))} ${seconds < 0 ? "less" : "more"}`;

function savedWords({ saved, saved_share: share }) {
  const amount = `${writeMeasure("saved", Math.abs(saved))} kWh`;
  const both = share === null ? amount : `${amount} (${writeMeasure("saved_share", Math.abs(share))}%)`;
  return saved < 0 ? `takes ${both} more than the start` : `saves ${both} against the start`;
}

/** The best saving that costs no time, for the head of the page. */
function freeSaving({ savings }) {
  const saving = savings?.free && savings.by_timetable[savings.free];
  if (!saving || saving.values.saved <= 0) return null;
  const time = MEASURES[savings.time_measure].name.toLowerCase();
  const caveat = savings.estimated && " Energy is estimated.";
  return html(
    "p",
    { class: "free" },
    `With no more ${time}, timetable ${savings.free} ${savedWords(saving.values)}.`,
    caveat,
  );
}

function savingsPanel({ saving, variant, isStart }) {
  if (!saving) return remark(isStart ? "This is the start." : "No saving is known for this timetable.");
  const { time_measure, estimated } = variant.savings;
  const time = MEASURES[time_measure].name.toLowerCase();
  const cost =
    saving.time_share !== null &&
    `, and its ${time} changes by ${signed(saving.time_share, (value) => decimal(value, 2))}%`;
  return [
    html(
      "p",
      {},
      html("strong", {}, `It ${savedWords(saving.values)}`),
      cost,
      ". ",
      `Trains spend ${moreOrLess(saving.running)} running and ${moreOrLess(saving.standing)} standing.`,
    ),
    saving.cancelled + saving.added > 0 &&
      html(
        "p",
        { class: "bad" },
        `It cancels ${counted(saving.cancelled, "train")} and adds ${saving.added}, `,
        "so the totals are over other trains.",
      ),
    estimated && remark("Energy is estimated: the curves come from a model, not from measurements."),
    saving.moves.length > 0 && [
      html("h3", {}, "Where the time moved, summed over the trains"),
      movesTable(variant, saving.moves),
    ],
  ];
}

function movesTable(variant, moves) {
  const places = moves.map(([from, to, seconds, saved]) => ({
    place:
      to === null
        ? `at ${placeName(variant, from)}`
        : `${placeName(variant, from)} → ${placeName(variant, to)}`,
    kind: to === null ? "waiting" : "running",
    seconds,
    saved,
  }));
  const longest = greatest(places.map(({ seconds }) => Math.abs(seconds))) || 1;
  const bar = ({ seconds, kind }) => {
    const width = (50 * Math.abs(seconds)) / longest;
    const style = `width:${width}%;margin-left:${seconds < 0 ? 50 - width : 50}%`;
    return html("div", { class: "bar signed" }, html("span", { class: kind, style }));
  };
  const columns = [
    { title: "Place", value: ({ place }) => place, prose: true },
    {
      title: "Time",
      unit: "h:mm:ss",
      largestFirst: true,
      value: ({ seconds }) => seconds,
      write: (value) => signed(value, duration),
    },
    {
      title: html("div", { class: "sides" }, html("small", {}, "taken away"), html("small", {}, "added")),
      draw: bar,
    },
    {
      title: "Energy saved",
      unit: "kWh",
      largestFirst: true,
      value: ({ saved }) => saved,
      write: ENERGY.write,
    },
  ];
  return new DataTable(columns, places).element;
}
