// The front as a table that sorts by any measure.

/** Energy, optional trains and conflicts are left out where no timetable has any. */
function shownMeasures() {
  const occurs = (key) => content.front.some(({ values }) => values[key]);
  return Object.keys(MEASURES).filter((key) => ["ttt", "lost", "st"].includes(key) || occurs(key));
}

class FrontTable {
  constructor(choose) {
    const keys = shownMeasures();
    this.rows = new Map(content.front.map((solution) => [solution, frontRow(solution, keys, choose)]));
    this.body = html("tbody", {}, [...this.rows.values()]);
    this.titles = new Map(keys.map((key) => [key, this.title(key)]));
    const titles = [
      html("th", {}, "Timetable"),
      [...this.titles.values()],
      html("th", {}, "Stage"),
      html("th", {}, "Choice"),
    ];
    fill(byId("front-table"), {}, html("thead", {}, html("tr", {}, titles)), this.body);
  }

  title(key) {
    const { name, unit } = MEASURES[key];
    const caption = html("small", {}, key === "lost" ? unit : `${key}, ${unit}`);
    return html("th", { class: "number" }, html("button", { onclick: () => this.sort(key) }, name, caption));
  }

  /** The best first, and the other way round on a second click. */
  sort(key) {
    const before = this.titles.get(key).getAttribute("aria-sort");
    const descending = before ? before === "ascending" : MEASURES[key].maximised;
    for (const title of this.titles.values()) title.removeAttribute("aria-sort");
    this.titles.get(key).setAttribute("aria-sort", descending ? "descending" : "ascending");
    const order = [...content.front].sort((a, b) => (descending ? -1 : 1) * (a.values[key] - b.values[key]));
    fill(
      this.body,
      {},
      order.map((solution) => this.rows.get(solution)),
    );
  }

  show(chosen) {
    for (const [solution, row] of this.rows) row.classList.toggle("chosen", solution === chosen);
    // Unlike scrollIntoView, this leaves the page itself where it is.
    const [row, pane] = [this.rows.get(chosen), this.body.closest(".scrolling")];
    const [lowest, highest] = [
      row.offsetTop + row.offsetHeight - pane.clientHeight,
      row.offsetTop - this.body.offsetTop,
    ];
    pane.scrollTop = clamp(pane.scrollTop, lowest, highest);
  }
}

function frontRow(solution, keys, choose) {
  return choosableRow(
    () => choose(solution),
    [
      html("td", {}, solution.id),
      keys.map((key) => html("td", { class: "number" }, MEASURES[key].write(solution.values[key]))),
      html("td", {}, solution.stage),
      html("td", {}, choices(solution.labels)),
    ],
  );
}
