// What a timetable changes against the planned times, and the timetables of a front that really differ.

function changesPanel({ changes }, desk) {
  if (!changes) return remark("None are known for this timetable.");
  const { moved, moved_trains, cancelled, untouched, departures, departures_kept } = changes;
  const columns = [
    { title: "Change", value: ([, , words]) => words, prose: true },
    { title: "Largest", unit: "s", largestFirst: true, value: ([, seconds]) => seconds, write: decimal },
  ];
  return [
    html(
      "p",
      {},
      `It keeps ${decimal(departures_kept)} of ${counted(departures, "planned departure")}. `,
      `It leaves ${counted(untouched, "train")} untouched, `,
      `moves ${decimal(moved_trains)} and cancels ${cancelled.length}.`,
    ),
    cancelled.length > 0 && html("p", { class: "bad" }, `Cancelled: ${cancelled.join(", ")}`),
    moved.length > 0 && new DataTable(columns, moved, ([name]) => desk.findTrain(name)).element,
    moved.length < moved_trains && remark(`These are the ${moved.length} largest changes.`),
  ];
}

/** A table for each front that has timetables with other trains, crossings or orders. */
function alternativesTables(choose) {
  return variants
    .filter(({ run }) => run?.alternatives.length > 1)
    .map((variant) => {
      const rows = variant.run.alternatives.map(([id, differences]) => ({
        solution: solutions.find((one) => one.variant === variant && one.id === id),
        words: differences.join("; ") || "the others are compared with this one",
      }));
      const columns = [
        { title: "Timetable", draw: ({ solution }) => solution.name },
        { title: "Choice", draw: ({ solution }) => choices(solution.labels), prose: true },
        { title: "How it differs", draw: ({ words }) => words, prose: true },
      ];
      return new DataTable(columns, rows, ({ solution }, event) => choose(solution, event)).element;
    });
}
