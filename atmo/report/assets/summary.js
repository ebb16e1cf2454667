// What the page says in words: the run, the bound, the diagnosis and a timetable's main figures.

const passes = ({ values }) => !values.cfl && !values.faults;

function variantSummary(variant) {
  const { name, run } = variant;
  const simulation = variant.front.find((one) => one.simulation)?.simulation;
  const notes = run?.notes
    .filter((note) => !(simulation && note.includes(simulation.assumptions)))
    .map((note) => html("li", {}, note));
  return html(
    "div",
    {},
    html(
      "p",
      { class: "outcome" },
      html("strong", {}, variants.length > 1 && [variantSwatch(variant), `${name}: `], outcome(variant)),
      run?.interrupted && " The run was interrupted.",
    ),
    simulation && html("p", { class: "quiet" }, simulationFacts(simulation)),
    variant.front
      .filter(({ edited }) => edited)
      .map(({ id }) => html("p", { class: "bad" }, `${id} has been edited since the run.`)),
    run && [
      freeSaving(variant),
      html("p", { class: "quiet" }, runFacts(run), " ", boundFacts(run)),
      notes.length > 0 && html("ul", { class: "quiet notes" }, notes),
      run.diagnosis && diagnosisSection(variant, run.diagnosis),
    ],
  );
}

function variantSwatch(variant) {
  const round = variant === variants[0] ? ";border-radius:50%" : "";
  return html("span", { class: "swatch", style: `background:${variant.colour}${round}` });
}

function outcome({ front, run }) {
  const [size, failing] = [counted(front.length, "timetable"), front.filter((one) => !passes(one)).length];
  if (!front.length) return "The run ended before it had built a timetable.";
  if (!failing) return `${counted(front.length, "conflict-free timetable")}.`;
  if (run?.diagnosis) return `No conflict-free timetable came out. Shown: ${size} with the fewest conflicts.`;
  return `${size}${front.length > 1 ? `, ${failing} of them` : ""} with conflicts or broken rules.`;
}

function runFacts({ config, seed, workers, ants, moves, seconds, first_conflict_free_seconds: firstFree }) {
  const effort = [
    (ants > moves || !moves) && `${counted(ants - moves, "timetable")} built`,
    moves && `${counted(moves, "move")} tried`,
  ];
  return [
    `Configuration ${config}, seed ${seed}, ${counted(workers, "worker")}: `,
    `${effort.filter(Boolean).join(" and ")} in ${decimal(seconds, 1)} s`,
    firstFree === null ? "." : `, the first without conflicts after ${decimal(firstFree, 2)} s.`,
  ];
}

function boundFacts({ ttt_alone, ttt_bound }) {
  return [
    `Each alone on the network, the trains that must run would take ${duration(ttt_alone)}. `,
    ttt_bound > ttt_alone ? `Those that must meet are bound to lose ${duration(ttt_bound - ttt_alone)}. ` : "",
    `No conflict-free timetable is below ${ttt_bound > ttt_alone ? duration(ttt_bound) : "that"}.`,
  ];
}

function diagnosisSection(variant, { proved, trains, place, time, widenings }) {
  const advice = variant.run.advice.map((words) => html("li", {}, words));
  const wider = widenings.map(({ group, locations, earlier, later }) => {
    const changes = [
      earlier && `open ${duration(earlier)} earlier`,
      later && `close ${duration(later)} later`,
    ];
    const where = locations.map((id) => placeName(variant, id)).join(", ");
    return html("li", {}, `${group} at ${where}: ${changes.filter(Boolean).join(" and ")}`);
  });
  const lead = proved
    ? "These trains cannot all run, whatever the others do: "
    : "These trains still clash: ";
  return html(
    "section",
    { class: "alarm diagnosis" },
    html("h2", {}, proved ? "Proved impossible" : "Not found, but not proved impossible"),
    html("p", {}, lead, trains.map((train) => trainName(variant, train)).join(", ")),
    html("p", {}, `The clash is on ${place} at ${clock(time)}.`),
    advice.length > 0
      ? [html("p", {}, "These changes, from solved-advice.yaml, let all trains fit:"), html("ul", {}, advice)]
      : wider.length > 0 && [html("p", {}, "They fit with wider windows:"), html("ul", {}, wider)],
  );
}

function timetableTitle({ name, labels, isStart }) {
  if (isStart && variants.length === 1) return "The starting timetable";
  return (variants.length > 1 ? name : `Timetable ${name}`) + (labels.length ? ` (${choices(labels)})` : "");
}

/** What a reader must know before trusting a timetable's figures. */
function warning(timetable) {
  const { edited, incomplete, values } = timetable;
  const found = [
    values.cfl && counted(values.cfl, "conflict"),
    values.faults && counted(values.faults, "broken rule"),
  ];
  const sentences = [
    edited && "This timetable has been edited since the run, so it has lost any label.",
    !passes(timetable) && `It cannot run as it is: it has ${found.filter(Boolean).join(" and ")}.`,
    incomplete && "A train is missing or off its route, so travel time and the other sums are not given.",
  ].filter(Boolean);
  return sentences.length > 0 && html("p", { class: "bad warning" }, sentences.join(" "));
}

/** A timetable's values, each with its distance from that of the `other` timetable if there is one. */
function mainFigures(timetable, other) {
  const { values, variant } = timetable;
  const figure = (name, text, style = {}, remark = null) =>
    html("div", {}, html("dt", {}, name), html("dd", style, text, remark && html("small", {}, remark)));
  const figures = shownMeasures(["trains", "cfl"])
    .filter((key) => Number.isFinite(values[key]))
    .map((key) => {
      const { name, unit } = MEASURES[key];
      const wished = key === "trains" && values.trains < variant.wished ? ` of ${variant.wished}` : "";
      const text = writeMeasure(key, values[key]) + (["s", "kWh", "%"].includes(unit) ? ` ${unit}` : wished);
      const style = ["cfl", "faults"].includes(key) && values[key] ? { class: "bad" } : {};
      return figure(name, text, style, other && change(key, other.values[key], values[key]));
    });
  // The bound leaves out optional trains, and a timetable that fails may lie below it.
  const bound = passes(timetable) && !values.ntr && variant.run?.ttt_bound;
  const gap = bound && figure("Above the bound", `${decimal(100 * (values.ttt / bound - 1), 1)}%`);
  const share = values.ttt > bound ? (values.ttt - bound) / (values.ttt - variant.run?.ttt_alone) : 0;
  const lostGap = bound && figure("Gap in time lost", `${decimal(100 * share, 1)}%`);
  return html("dl", { class: "figures" }, figures, gap, lostGap);
}

/** The signed difference between two values of a measure, coloured by whether it is for the better. */
function change(key, before, after) {
  const difference = after - before;
  if (!Number.isFinite(difference)) return null;
  if (!difference) return html("span", { class: "quiet" }, "same");
  const better = difference > 0 === Boolean(MEASURES[key].maximised);
  const text = (difference > 0 ? "+" : "−") + writeMeasure(key, Math.abs(difference));
  return html("span", { class: better ? "better" : "worse" }, text);
}
