// What the checker finds in a timetable: broken rules, conflicts and the tightest buffers.

const remark = (...text) => html("p", { class: "quiet" }, text);
const onlyTheFirst = (listed, all) =>
  listed.length < all &&
  remark(`These are the first ${decimal(listed.length)} of ${decimal(all)}; atmo check lists all.`);

function faultsPanel(timetable, desk) {
  const { faults, variant, byKey, values } = timetable;
  if (!faults.length) return remark("None.");
  const columns = [
    { title: "Train", value: ({ group, train }) => trainName(variant, [group, train]) },
    { title: "Place", value: ({ location }) => placeName(variant, location) ?? "" },
    { title: "Rule", value: ({ text }) => text, prose: true },
  ];
  const goTo = ({ group, train: number, location }) => {
    const train = byKey.get(String([group, number]));
    const step = train?.steps.find(({ from }) => from[0] === location);
    if (train) desk.goTo(timetable, [train], step ?? train.steps[0], step ? undefined : timeSpan([train]));
  };
  return [
    new DataTable(columns, faults, goTo).element,
    onlyTheFirst(faults, values.faults),
    timetable.incomplete && remark("A group with a missing or misrouted train is in no conflict or buffer."),
  ];
}

function conflictsPanel(timetable, desk) {
  const { conflicts, values } = timetable;
  return conflicts.length
    ? [pairTable(timetable, conflicts, desk), onlyTheFirst(conflicts, values.cfl)]
    : remark("None.");
}

function buffersPanel(timetable, desk) {
  const { buffers, values } = timetable;
  const limit = Math.max(0, values.st) + content.buffer_reach;
  if (!buffers.length)
    return remark(
      `No two trains${values.cfl ? " without a conflict" : ""} have less than ${limit} s to spare.`,
    );
  return [
    remark(
      `How late the first train may be before it hinders the second: the tightest place of each pair, below ${limit} s.`,
    ),
    pairTable(timetable, buffers, desk),
  ];
}

function pairKind({ kind, steps: [first, second] }) {
  if (kind !== "section") return kind === "track" ? "same track" : kind;
  return first.from[0] === second.from[0] ? "following" : "opposing";
}

function pairTable(timetable, pairs, desk) {
  const columns = [
    { title: "Time", value: ({ time }) => time, write: clock },
    { title: "Place", value: ({ place }) => place, prose: true },
    { title: "First", value: ({ trains }) => trains[0].name, prose: true },
    { title: "Second", value: ({ trains }) => (trains[1] === trains[0] ? "" : trains[1].name), prose: true },
    { title: "Kind", value: pairKind },
    { title: "Buffer", unit: "s", value: ({ buffer }) => buffer },
  ];
  return new DataTable(columns, pairs, (pair) => desk.goToPair(timetable, pair)).element;
}
