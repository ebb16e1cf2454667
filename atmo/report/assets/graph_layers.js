// What lies under the trains' lines: closures, and the bands of simulated delay.

const CLOSED_OPACITY = 0.3;
const DELAY_OPACITY = 0.2;

/** A box over a closed section, or a bar along a location with closed tracks. */
function closureBox(frame, { locations, name, start, end }) {
  const step = { from: [locations[0], start], to: [locations[1], end] };
  if (!frame.shows(step) || !frame.inView(step)) return null;
  const ys = locations.map((id) => frame.y(id));
  const margin = ys[0] === ys[1] ? 4 : 0;
  const [left, right, top, bottom] = [
    frame.x(start),
    frame.x(end),
    least(ys) - margin,
    greatest(ys) + margin,
  ];
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  return {
    element: svg("rect", { class: "closure", ...box, fill: INK, opacity: CLOSED_OPACITY }),
    covers: (x, y) => left <= x && x <= right && top <= y && y <= bottom,
    details: [`Closed: ${name}`, `${clock(start)} – ${clock(end)}`],
  };
}

/** The room between each run and where it would lie with the delay that nine days in ten keep. */
function delayBands(frame, lines, followed) {
  const shown = followed.length ? lines.filter(({ train }) => followed.includes(train.key)) : lines;
  const later = ([place, time], { high }) => [place, time + high];
  const outline = ({ from, to, late }) =>
    `M${[from, to, later(to, late[1]), later(from, late[0])].map((end) => frame.point(end)).join("L")}Z`;
  return shown.map(({ train, steps, colour }) => {
    const d = steps
      .filter(({ next }) => next)
      .map(outline)
      .join("");
    return svg("path", { d, "data-band": train.name, fill: colour, opacity: DELAY_OPACITY });
  });
}
