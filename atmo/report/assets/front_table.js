// The timetables as a table that sorts by any measure.

const varies = (key) => solutions.some(({ values }) => values[key] !== solutions[0].values[key]);
const writeMeasure = (key, value) => (Number.isFinite(value) ? MEASURES[key].write(value) : "–");

/** A measure is left out where no timetable has any of it, and the number of trains where it is always the same. */
function shownMeasures(also = []) {
  const occurs = (key) => (key === "trains" ? varies(key) : solutions.some(({ values }) => values[key]));
  return Object.keys(MEASURES).filter((key) => ["ttt", "lost", "st", ...also].includes(key) || occurs(key));
}

function frontTable(choose) {
  const measures = shownMeasures().map((key) => ({
    title: MEASURES[key].name,
    unit: MEASURES[key].unit,
    largestFirst: MEASURES[key].maximised,
    value: ({ values }) => values[key] ?? -Infinity,
    write: (value) => writeMeasure(key, value),
  }));
  const fromRuns = variants.every(({ run }) => run);
  const columns = [
    variants.length > 1 && {
      title: "Variant",
      value: ({ variant }) => variant.name,
      draw: ({ variant }) => [variantSwatch(variant), variant.name],
    },
    { title: "Timetable", value: ({ id }) => id },
    ...measures,
    fromRuns && { title: "Stage", value: ({ stage }) => stage ?? "" },
    fromRuns && {
      title: "Choice",
      value: ({ labels, edited }) => (edited ? "edited" : choices(labels)),
      largestFirst: true,
    },
  ];
  return new DataTable(columns, solutions, choose);
}
