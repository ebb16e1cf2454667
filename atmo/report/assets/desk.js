// One or two timetables side by side, and what all their panels share: corridor, times, station and followed trains.

const SHORTEST_SPAN = 300;

// Each fills the section of its id with a pane for each timetable, unless it is `needed` by none of them.
const PANELS = [
  { id: "faults", build: faultsPanel, needed: ({ faults }) => faults.length },
  { id: "conflicts", build: conflictsPanel, needed: ({ conflicts }) => conflicts.length },
  { id: "savings", build: savingsPanel, needed: ({ saving }) => saving },
  { id: "changes", build: changesPanel, needed: ({ changes }) => changes },
  { id: "punctuality", build: punctualityPanel, needed: ({ simulation }) => simulation },
  { id: "time-lost", build: timeLostPanel },
  { id: "buffers", build: buffersPanel },
];

class Desk {
  constructor() {
    this.graphs = [0, 1].map((rank) => new TrainGraph(this, rank));
    this.zoomed = null; // the span in view, unless it is the whole one; it outlasts a change of timetable
    this.following = []; // trains
    this.followed = []; // their keys
    this.corridors = distinct(
      variants.flatMap(({ corridors }) => corridors),
      "name",
    );
    const corridors = this.corridors.map(({ name }, value) => html("option", { value }, name));
    this.stretch = new StretchChoice(() => this.draw());
    const onchange = () => {
      this.chooseCorridor(byId("corridor").value);
      this.draw();
    };
    fill(byId("corridor"), { onchange }, corridors);
    this.chooseCorridor(0);
    byId("corridor-choice").hidden = corridors.length < 2;
    const places = distinct(
      variants.flatMap(({ locations }) => [...locations.values()]),
      "id",
    );
    const stations = places.map(({ id, name }) => html("option", { value: id }, name));
    fill(byId("station"), { onchange: () => this.draw() }, stations).value = "";
    byId("train").oninput = () => this.findTrain(byId("train").value);
    byId("bands").onchange = () => this.draw();
    byId("zoom-in").onclick = () => this.zoom(0.5);
    byId("zoom-out").onclick = () => this.zoom(2);
    byId("zoom-all").onclick = () => {
      this.chooseCorridor(byId("corridor").value);
      this.look(this.whole);
    };
  }

  chooseCorridor(index) {
    const corridor = this.corridors[index];
    byId("corridor").value = index;
    this.stretch.offer(
      corridor,
      variants.find(({ corridors }) => corridors.includes(corridor)),
    );
  }

  get span() {
    return this.zoomed ?? this.whole;
  }

  get station() {
    return byId("station").value;
  }

  show(timetables) {
    Object.assign(this, { timetables, followers: [] });
    const trains = timetables.flatMap((timetable) => timetable.trains);
    const [first, last] = timeSpan(trains);
    const margin = Math.max(SHORTEST_SPAN / 2, (last - first) / 100);
    this.whole = [first < 0 ? first - margin : Math.max(0, first - margin), last + margin];
    this.followed = this.followed.filter((key) => timetables.some(({ byKey }) => byKey.has(key)));
    for (const id of ["capacity", "bands-choice"]) byId(id).hidden = !timetables.some(({ bands }) => bands);
    if (!this.station) byId("station").value = busiestStation(timetables[0]);
    fill(
      byId("train-names"),
      {},
      distinct(trains, "key").map(({ name }) => html("option", { value: name })),
    );
    fill(
      document.querySelector("#graphs .panes"),
      {},
      timetables.map((_, rank) => this.graphPane(rank)),
    );
    for (const { id, build, needed = () => true } of PANELS) {
      byId(id).hidden = !timetables.some(needed);
      this.fillPanes(id, (timetable) => build(timetable, this));
    }
    this.look(this.span);
  }

  graphPane(rank) {
    const [timetable, graph] = [this.timetables[rank], this.graphs[rank]];
    const title = html(
      "h2",
      {},
      variants.length > 1 && variantSwatch(timetable.variant),
      timetableTitle(timetable),
    );
    const save = html("button", { class: "save", onclick: () => graph.save() }, "Save as SVG");
    const figures = html("div", {}, warning(timetable), mainFigures(timetable, this.timetables[rank - 1]));
    return html("div", {}, html("div", { class: "controls" }, title, save), figures, graph.element);
  }

  fillPanes(id, build) {
    const panes = this.timetables.map((timetable, rank) =>
      html(
        "div",
        {},
        this.timetables.length > 1 && html("h3", {}, timetableTitle(timetable)),
        build(timetable, rank),
      ),
    );
    fill(document.querySelector(`#${id} .panes`), {}, panes);
  }

  draw() {
    const chosen = this.corridors[byId("corridor").value];
    const corridors = this.timetables.map(({ variant }) =>
      this.stretch.cut(mostAlike(variant.corridors, chosen)),
    );
    const rows = greatest(corridors.map(({ locations }) => locations.length));
    this.timetables.forEach((timetable, rank) => this.graphs[rank].draw(timetable, corridors[rank], rows));
    this.fillPanes("occupation", (_, rank) => occupationChart(this.graphs[rank], this));
    this.fillPanes("capacity", (_, rank) => capacityPanel(this.graphs[rank]));
    hideTooltip();
  }

  /** Shows a span, moved and cut to lie within the whole. */
  look([from, to]) {
    const [first, last] = this.whole;
    const length = to - from;
    const start = clamp(from, first, last - length);
    this.zoomed = length < last - first - 1 ? [start, start + length] : null;
    this.draw();
  }

  /** The time `around` stays where it is. */
  zoom(factor, around = (this.span[0] + this.span[1]) / 2) {
    const [from, to] = this.span;
    const allowed = Math.max(factor, SHORTEST_SPAN / (to - from));
    this.look([around - (around - from) * allowed, around + (to - around) * allowed]);
  }

  move(seconds) {
    if (this.zoomed) this.look(this.zoomed.map((time) => time + seconds));
  }

  showStation(id) {
    byId("station").value = id;
    this.draw();
    byId("occupation").scrollIntoView({ block: "nearest" });
  }

  /** A panel hears of the followed trains now, and at every change. */
  onFollow(follower) {
    this.followers.push(follower);
    follower(this.followed);
  }

  /** Sets these trains off from the others, with the `pair` that they form if there is one. */
  follow(trains, pair = null) {
    Object.assign(this, { pair, following: trains, followed: trains.map(({ key }) => key) });
    fill(byId("train-answer"));
    if (document.activeElement !== byId("train"))
      byId("train").value = trains.length === 1 ? trains[0].name : "";
    for (const follower of this.followers) follower(this.followed);
    this.draw();
  }

  findTrain(text) {
    const found = this.timetables.map(({ variant }) => trainsCalled(variant, text));
    const running = found.map((ids, rank) =>
      ids.flatMap((id) => this.timetables[rank].byKey.get(String(id)) ?? []),
    );
    const rank = running.findIndex((trains) => trains.length);
    if (rank < 0) {
      this.follow([]);
      const answer = found.flat().length ? "does not run in this timetable" : "is not the name of a train";
      return fill(byId("train-answer"), {}, text.trim() && `“${shortened(text.trim())}” ${answer}.`);
    }
    const [timetable, [train]] = [this.timetables[rank], running[rank]];
    const runs = train.steps.filter(({ next }) => next);
    const seen = runs.find((run) => this.graphOf(timetable).frame.shows(run));
    this.goTo(timetable, running[rank], seen ?? runs[0] ?? train.steps[0], timeSpan(running[rank]));
  }

  graphOf(timetable) {
    return this.graphs[this.timetables.indexOf(timetable)];
  }

  goToPair(timetable, pair) {
    this.goTo(timetable, pair.trains, pair.steps[1], [pair.time, pair.time], pair);
  }

  /** Follows trains on a corridor that shows one of their steps, with room around a span of time. */
  goTo(timetable, trains, step, [from, to] = [step.from[1], step.to[1]], pair = null) {
    const shows = (corridor) => new Frame(timetable.variant, corridor, this.whole, 0, 0).shows(step);
    const other = !shows(this.graphOf(timetable).frame.corridor) && timetable.variant.corridors.find(shows);
    if (other) this.chooseCorridor(this.corridors.findIndex(({ name }) => name === other.name));
    if (!step.next) byId("station").value = step.from[0];
    this.follow(trains, pair);
    this.look([Math.min(from, to) - 1200, Math.max(from, to) + 1200]);
    byId("graphs").scrollIntoView({ block: "start" });
  }
}

/** The trains with a text as their name, or else as a word of it: "1234" finds "R10 1234" and "1234/1236". */
function trainsCalled(variant, text) {
  const wanted = text.trim().toLowerCase();
  const ids = [...variant.groups].flatMap(([id, { count }]) =>
    Array.from({ length: count }, (_, at) => [id, at + 1]),
  );
  const names = (id) => [trainName(variant, id), fileName(variant, id)].map((name) => name.toLowerCase());
  const exact = ids.filter((id) => names(id).includes(wanted));
  const hasWord = (id) =>
    names(id)[0]
      .split(/[^\p{L}\p{N}]+/u)
      .includes(wanted);
  return exact.length || !wanted ? exact : ids.filter(hasWord);
}

/** The first of the items with each value of a field. */
function distinct(items, field) {
  const seen = new Set();
  return items.filter((item) => !seen.has(item[field]) && seen.add(item[field]));
}

/** Another variant may have a corridor under the same name, or else one with many of the same locations. */
function mostAlike(corridors, wanted) {
  const places = new Set(wanted.locations);
  const likeness = ({ name, locations }) =>
    name === wanted.name
      ? 2
      : locations.filter((id) => places.has(id)).length / (places.size + locations.length);
  return corridors.reduce((best, other) => (likeness(other) > likeness(best) ? other : best));
}
