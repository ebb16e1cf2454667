// What the page says in words: the run, the bound, the diagnosis and the chosen timetable.

function showRun({ front, run }) {
  const [first, size] = [front[0], counted(front.length, "timetable")];
  let outcome = "The run ended before it had built a timetable.";
  if (first?.values.cfl)
    outcome = `No conflict-free timetable came out. Shown: ${size} with the fewest conflicts.`;
  else if (first) outcome = `${counted(front.length, "conflict-free timetable")}.`;
  fill(byId("outcome"), {}, html("strong", {}, outcome), run.interrupted && " The run was interrupted.");

  const firstFree = run.first_conflict_free_seconds;
  fill(
    byId("run"),
    {},
    `Configuration ${run.config}, seed ${run.seed}, ${counted(run.workers, "worker")}: `,
    `${counted(run.ants, "timetable")} built in ${decimal(run.seconds, 1)} s`,
    firstFree === null ? "." : `, the first without conflicts after ${decimal(firstFree, 2)} s.`,
  );
  fill(
    byId("notes"),
    {},
    run.notes.map((note) => html("li", {}, note)),
  );
}

function showBound({ ttt_alone, ttt_bound }) {
  fill(
    byId("bound"),
    {},
    `Each alone on the network, the trains that must run would take ${duration(ttt_alone)}. `,
    `No conflict-free timetable is below ${ttt_bound > ttt_alone ? duration(ttt_bound) : "that"}. `,
    "Time lost is what a timetable's trains take beyond running alone. ",
    "Times and energy are weighted by priority; stability is the smallest buffer between two trains.",
  );
}

function showDiagnosis({ proved, trains, place, time, widenings }) {
  const names = trains.map(trainName).join(", ");
  const advice = widenings.map(({ group, locations: places, earlier, later }) => {
    const changes = [
      earlier && `open ${duration(earlier)} earlier`,
      later && `close ${duration(later)} later`,
    ];
    const where = places.map((id) => locations.get(id).name).join(", ");
    return html("li", {}, `${group} at ${where}: ${changes.filter(Boolean).join(" and ")}`);
  });
  fill(
    byId("diagnosis"),
    {},
    html("h2", {}, proved ? "Proved impossible" : "Not found, but not proved impossible"),
    html(
      "p",
      {},
      proved ? "These trains cannot all run, whatever the others do: " : "These trains still clash: ",
      names,
    ),
    html("p", {}, `The clash is on ${place} at ${clock(time)}.`),
    advice.length > 0 && [html("p", {}, "They fit with wider windows:"), html("ul", {}, advice)],
  ).hidden = false;
}

function showChosen({ id, labels, values, trains, conflicts }, { ttt_bound }) {
  fill(byId("chosen"), {}, `Timetable ${id}`, labels.length > 0 && `: ${choices(labels)}`);
  // The bound leaves out optional trains, and a timetable with conflicts may lie below it.
  const comparable = ttt_bound > 0 && !values.ntr && !values.cfl;
  const wished = content.groups.reduce((sum, group) => sum + group.count, 0);
  fill(
    byId("chosen-facts"),
    {},
    trains.length < wished ? `${trains.length} of ${wished} trains` : counted(trains.length, "train"),
    `, ${conflicts.length ? counted(conflicts.length, "conflict") : "no conflicts"}. `,
    `Travel time ${duration(values.ttt)}, of which ${duration(values.lost)} is lost`,
    comparable ? `; ${decimal(100 * (values.ttt / ttt_bound - 1), 1)}% above the bound.` : ".",
  );
}

function showConflicts(conflicts, goTo) {
  const titles = ["Time", "Place", "Trains", "Buffer (s)"];
  const rows = conflicts.map((conflict) => {
    const texts = [clock(conflict.time), conflict.place, conflictTrains(conflict), decimal(conflict.buffer)];
    return choosableRow(
      () => goTo(conflict),
      texts.map((text) => html("td", {}, text)),
    );
  });
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      titles.map((title) => html("th", {}, title)),
    ),
  );
  fill(byId("conflict-table"), {}, head, html("tbody", {}, rows));
  byId("conflicts").hidden = conflicts.length === 0;
}
