// The train graph as the reader works it: corridor, zoom, details under the pointer and saving.

const SHORTEST_SPAN = 300;

class TrainGraph {
  constructor() {
    this.element = byId("graph");
    this.zoomed = null; // the span in view, unless it is the whole one; it outlasts a change of timetable
    const options = content.corridors.map(({ name }, value) => html("option", { value }, name));
    fill(byId("corridor"), { onchange: () => this.draw() }, options);
    byId("corridor-choice").hidden = options.length < 2;
    byId("zoom-in").onclick = () => this.zoom(0.5);
    byId("zoom-out").onclick = () => this.zoom(2);
    byId("zoom-all").onclick = () => this.look(this.whole);
    byId("save").onclick = () => this.save();
    this.listen();
  }

  show(timetable) {
    this.timetable = timetable;
    const { trains } = timetable;
    const first = trains.length ? least(trains.map(({ calls }) => calls[0].arrival)) : 0;
    const last = trains.length ? greatest(trains.map(({ calls }) => calls.at(-1).departure)) : 3600;
    const margin = Math.max(SHORTEST_SPAN / 2, (last - first) / 100);
    this.whole = [Math.max(0, first - margin), last + margin];
    this.look(this.zoomed ?? this.whole);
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
  zoom(factor, around = (this.frame.span[0] + this.frame.span[1]) / 2) {
    const [from, to] = this.frame.span;
    const allowed = Math.max(factor, SHORTEST_SPAN / (to - from));
    this.look([around - (around - from) * allowed, around + (to - around) * allowed]);
  }

  move(pixels) {
    const seconds = this.frame.time(pixels) - this.frame.time(0);
    this.look(this.frame.span.map((time) => time + seconds));
  }

  goTo({ stretches: [[[from], [to]]], time }) {
    const shows = (corridor) => new Frame(corridor, this.whole, 0).shows(from, to);
    if (!shows(this.frame.corridor)) byId("corridor").value = content.corridors.findIndex(shows);
    this.look([time - 1800, time + 1800]);
    this.element.scrollIntoView({ block: "nearest" });
  }

  draw() {
    const width = Math.floor(this.element.getBoundingClientRect().width);
    const frame = (this.frame = new Frame(
      content.corridors[byId("corridor").value],
      this.zoomed ?? this.whole,
      width,
    ));
    this.lines = this.timetable.trains.map((train) => trainLine(frame, train)).filter(Boolean);
    this.marks = this.timetable.conflicts.map((conflict) => conflictMark(frame, conflict)).filter(Boolean);
    const key = legend(frame, this.timetable);
    const paper = {
      x: frame.left,
      y: frame.top - 4,
      width: frame.right - frame.left,
      height: frame.bottom - frame.top + 8,
    };
    const pen = { "clip-path": "url(#paper)", fill: "none", "stroke-width": 1.4, "stroke-linejoin": "round" };
    // Every style is an attribute, so that the saved picture needs no style sheet.
    fill(
      this.element,
      { width, height: key.bottom, viewBox: `0 0 ${width} ${key.bottom}`, ...FONT },
      svg("rect", { width, height: key.bottom, rx: 6, fill: "white" }),
      svg("clipPath", { id: "paper" }, svg("rect", paper)),
      frame.draw(),
      svg(
        "g",
        pen,
        [...this.lines, ...this.marks].map(({ element }) => element),
      ),
      key.element,
    );
    hideTooltip();
  }

  listen() {
    const { element } = this;
    const position = ({ clientX, clientY }) => {
      const box = element.getBoundingClientRect();
      return [clientX - box.left, clientY - box.top];
    };
    const timeAt = (event) => this.frame.time(position(event)[0]);
    let held; // where the pointer was when a drag last moved the graph
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      held = event.clientX;
      this.point(event, ...position(event)); // a finger cannot hover
    };
    element.onpointermove = (event) => {
      if (!element.hasPointerCapture(event.pointerId)) return this.point(event, ...position(event));
      if (this.zoomed) this.move(held - event.clientX);
      held = event.clientX;
    };
    element.onpointerleave = (event) => event.pointerType === "touch" || this.point(event, -1, -1);
    element.ondblclick = (event) => this.zoom(event.shiftKey ? 2 : 0.5, timeAt(event));
    element.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
      event.preventDefault();
      this.zoom(Math.exp(clamp(event.deltaY, -30, 30) / 100), timeAt(event));
    };
    element.onkeydown = (event) => {
      const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
      const pixels = { ArrowLeft: -100, ArrowRight: 100 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(factor || pixels)) return;
      event.preventDefault();
      if (factor) this.zoom(factor);
      else this.move(pixels);
    };
  }

  /** Tells of the conflict or the train at a point. */
  point(event, x, y) {
    this.element.querySelector(".pointed")?.removeAttribute("class");
    if (x < this.frame.left || x > this.frame.right) return hideTooltip();
    const marks = this.marks.filter(({ cx, cy }) => Math.hypot(x - cx, y - cy) <= 10);
    if (marks.length)
      return showTooltip(
        event,
        marks.slice(0, 4).flatMap(({ conflict }) => conflictDetails(conflict)),
      );
    const nearest = nearestStretch(this.frame, this.lines, x, y);
    if (!nearest) return hideTooltip();
    nearest.line.element.classList.add("pointed");
    showTooltip(event, trainDetails(nearest.line.train, nearest.stretch));
  }

  save() {
    const picture = new Blob([new XMLSerializer().serializeToString(this.element), "\n"], {
      type: "image/svg+xml",
    });
    const href = URL.createObjectURL(picture);
    html("a", { href, download: `train-graph-${this.timetable.id}.svg` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}
