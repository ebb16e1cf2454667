// Puts the page together, and keeps the plot, the table and the desk on the same timetables.

/** Two variants open on the most trains if that is what differs; two plain timetables open side by side. */
function firstChoice() {
  const fronts = variants.map((variant) => solutions.filter((one) => one.variant === variant));
  if (solutions.length === 2 && !variants[0].run) return [...solutions];
  const labels = variants.length > 1 ? ["best ntr", "balanced"] : ["least change", "balanced"];
  const labelled = (front) => labels.map((label) => front.find((one) => one.labels.includes(label)));
  return fronts.map((front) => labelled(front).find(Boolean) ?? front[0]).filter(Boolean);
}

function showTimetables() {
  document.querySelector("main").hidden = false;
  const chosen = firstChoice();
  const choose = (solution, event) =>
    put(solution, Number(event.shiftKey !== (solution.variant !== variants[0])));
  const [plot, table, desk] = [new FrontPlot(choose), frontTable(choose), new Desk()];

  function put(solution, side) {
    chosen[side] = solution;
    const shown = chosen.filter(Boolean);
    ["shown", "beside"].forEach((id, rank) => (byId(id).value = solutions.indexOf(chosen[rank])));
    desk.show(shown.map(unpackTimetable));
    table.mark(shown);
    table.reveal(solution);
    plot.show(shown);
  }

  ["shown", "beside"].forEach((id, side) => {
    const options = solutions.map((solution, value) => html("option", { value }, solution.name));
    const onchange = () => put(solutions[byId(id).value], side);
    fill(byId(id), { onchange }, side > 0 && html("option", { value: -1 }, "none"), options);
    byId(`${id}-choice`).hidden = solutions.length < 2;
  });
  byId("front").hidden = solutions.length < 2;
  fill(byId("front-title"), {}, variants[0].run ? (variants.length > 1 ? "Fronts" : "Front") : "Timetables");
  fill(byId("front-table"), {}, table.element);
  byId("alternatives").hidden = !fill(byId("alternatives-tables"), {}, alternativesTables(choose)).firstChild;
  put(chosen[0], 0);
  onNewWidth(() => [plot, desk].forEach((view) => view.draw()));
}

/** The window's resize event would miss the scroll bar that the first drawing brings. */
function onNewWidth(draw) {
  let drawnWidth = innerWidth;
  new ResizeObserver(() => {
    if (document.documentElement.clientWidth === drawnWidth) return;
    drawnWidth = document.documentElement.clientWidth;
    requestAnimationFrame(draw);
  }).observe(document.body);
}

fill(byId("name"), {}, content.name);
fill(byId("runs"), {}, variants.map(variantSummary));
if (variants.length > 1) showComparison();
if (solutions.length) showTimetables();
