// The page's variants, and the trains of one timetable unpacked from them.

const variants = content.variants.map((variant, rank) => ({
  ...variant,
  colour: content.line_colours[rank],
  locations: new Map(variant.locations.map((location) => [location.id, location])),
  groups: new Map(variant.groups),
}));
const solutions = variants.flatMap((variant) =>
  [...variant.front, variant.start].filter(Boolean).map((solution) => {
    const isStart = solution === variant.start;
    const saving = isStart ? undefined : variant.savings?.by_timetable[solution.id];
    const saved = isStart && variant.savings ? { saved: 0, saved_share: 0 } : saving?.values;
    const name = variants.length > 1 ? `${variant.name}: ${solution.id}` : solution.id;
    return { ...solution, variant, name, isStart, saving, values: { ...solution.values, ...saved } };
  }),
);

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
/** A train's published number, or else the name that it has in the timetable's file. */
const trainName = (variant, [group, number]) =>
  variant.groups.get(group)?.names[number - 1] ?? fileName(variant, [group, number]);
const fileName = ({ groups }, [group, number]) =>
  groups.get(group)?.count > 1 || number !== 1 ? `${group} ${number}` : group;
const placeName = ({ locations }, id) => locations.get(id)?.name ?? id;

/** Each step of a train is a dwell at a `call`, or a run from there to the `next`. Its ends are (location, time). */
function unpackTrain(variant, [routeIndex, number, ...numbers]) {
  const route = variant.routes[routeIndex];
  let time = 0;
  const calls = route.locations.map((id, index) => {
    const [run, dwell, trackAndMode] = numbers.slice(3 * index, 3 * index + 3);
    const location = variant.locations.get(id);
    return {
      location,
      arrival: (time += run),
      departure: (time += dwell),
      track: location.tracks[trackAndMode >> 1],
      stops: trackAndMode % 2 === 1,
      section: route.sections?.[index], // to the next call; unknown for a train off its route
    };
  });
  const steps = calls.flatMap((call, index) => {
    const [place, next] = [call.location.id, calls[index + 1]];
    const dwell = { call, from: [place, call.arrival], to: [place, call.departure] };
    return next ? [dwell, { call, next, from: dwell.to, to: [next.location.id, next.arrival] }] : [dwell];
  });
  route.quickest?.forEach((quickest, index) => {
    const step = steps[index + 1];
    step.lost = step.to[1] - step.from[1] - quickest;
  });
  const id = [route.group, number];
  return { route, id, key: String(id), name: trainName(variant, id), calls, steps };
}

/** The solution with its trains, and with the step of both trains that each conflict or buffer concerns. */
function unpackTimetable(solution) {
  const { variant } = solution;
  const trains = solution.journeys.map((index) => unpackTrain(variant, variant.journeys[index]));
  solution.bands?.forEach((numbers, index) => addDelays(trains[index], numbers));
  const byKey = new Map(trains.map((train) => [train.key, train]));
  const unpackPair = (pair) => {
    const both = [pair.first, pair.second].map((id) => byKey.get(String(id)));
    const steps = both.map((train) => stepOf(train, pair));
    const place = stepPlace(steps[0]) + (pair.track === null ? "" : `, track ${pair.track}`);
    return { ...pair, trains: both, steps, place };
  };
  const [conflicts, buffers] = [solution.conflicts.map(unpackPair), solution.buffers.map(unpackPair)];
  return { ...solution, solution, trains, byKey, conflicts, buffers };
}

/** Each step gets the simulated delay at its two ends: the `mean`, and the 90th percentile as `high`. */
function addDelays({ steps }, numbers) {
  const at = (event) => ({ mean: numbers[2 * event], high: numbers[2 * event + 1] });
  steps.forEach((step, event) => (step.late = [at(event), at(event + 1)]));
}

const isLink = ({ kind }) => !["track", "section", "closure"].includes(kind);

/** A reversing train uses a place twice: this is the use nearest in time. */
function stepOf({ steps }, pair) {
  const { resource, track, time } = pair;
  const uses = steps.filter(({ call, next }) =>
    track === null && !isLink(pair)
      ? next && call.section === resource
      : !next && call.location.id === resource && (isLink(pair) || call.track === track),
  );
  const distance = ({ from, to }) => Math.max(from[1] - time, time - to[1], 0);
  return uses.reduce((nearest, other) => (distance(other) < distance(nearest) ? other : nearest));
}

const stepPlace = ({ call, next }) => call.location.name + (next ? ` – ${next.location.name}` : "");
const pairTrains = ({ trains: [first, second] }) =>
  first === second ? first.name : `${first.name} and ${second.name}`;

/** The earliest and the latest time of the trains, whose times need not be in order. */
function timeSpan(trains) {
  const times = trains.flatMap(({ calls }) => calls.flatMap((call) => [call.arrival, call.departure]));
  return times.length ? [least(times), greatest(times)] : [0, 3600];
}
