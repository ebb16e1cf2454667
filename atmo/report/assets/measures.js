// Writing times and objective values, and choosing round ones for axes.

const twoDigits = (number) => String(number).padStart(2, "0");
const decimal = (value, digits = 3) => value.toLocaleString("en", { maximumFractionDigits: digits });
const oneDecimal = (value) =>
  value.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const counted = (count, noun) => `${decimal(count)} ${noun}${count === 1 ? "" : "s"}`;

/** h:mm:ss */
function duration(seconds) {
  const whole = Math.round(Math.abs(seconds));
  const parts = [Math.floor(whole / 3600), twoDigits(Math.floor(whole / 60) % 60), twoDigits(whole % 60)];
  return (seconds < 0 && whole ? "-" : "") + parts.join(":");
}

/** HH:MM:SS, with hours that go on past 24 as in the timetable's file. */
const clock = (seconds) => (seconds < 0 ? "-" : "") + duration(Math.abs(seconds)).padStart(8, "0");

const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** Each gives the smallest round step that is at least `size`. */
function decimalStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= size);
}
const wholeStep = (size) => decimalStep(Math.max(1, size));
const timeStep = (size) => TIME_STEPS.find((step) => step >= size) ?? 86400 * wholeStep(size / 86400);

function multiples(step, [low, high]) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

const TIME = { unit: "h:mm:ss", write: duration, step: timeStep };
const COUNT = { unit: "count", write: decimal, step: wholeStep };
const ENERGY = {
  unit: "kWh",
  write: (value) => decimal(value, Math.abs(value) < 1000 ? 1 : 0),
  step: wholeStep,
};
const PERCENT = { unit: "%", write: oneDecimal, step: decimalStep };
const MEASURES = {
  ttt: { name: "Travel time", ...TIME },
  ...Object.fromEntries((content?.further_objectives ?? []).map(([key, name]) => [key, { name, ...TIME }])),
  lost: { name: "Time lost", ...TIME },
  st: { name: "Stability", unit: "s", write: decimal, step: wholeStep, maximised: true },
  dly: { name: "Mean delay", unit: "s", write: oneDecimal, step: decimalStep },
  punctual: { name: "Within 3 min", ...PERCENT, maximised: true },
  peak: { name: "Peak occupation", ...PERCENT },
  ec: { name: "Energy", ...ENERGY },
  saved: { name: "Energy saved", ...ENERGY, maximised: true },
  saved_share: {
    name: "Saving",
    unit: "%",
    write: (value) => decimal(value, 2),
    step: decimalStep,
    maximised: true,
  },
  trains: { name: "Trains", ...COUNT, maximised: true },
  ntr: { name: "Optional trains", unit: "× priority", write: decimal, step: wholeStep, maximised: true },
  cfl: { name: "Conflicts", ...COUNT },
  faults: { name: "Broken rules", ...COUNT },
};

const measureTitle = (key) => `${MEASURES[key].name} (${MEASURES[key].unit})`;

const choices = (labels) => labels.map((label) => content.choices[label] ?? label).join(", ");
