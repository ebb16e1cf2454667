// One timetable's train graph: drawing, the pointer and the keys, and saving. The desk holds what is in view.

class TrainGraph {
  constructor(desk, rank) {
    Object.assign(this, { desk, clipId: `paper-${rank}` });
    const label = "Train graph: time across, distance down";
    this.element = svg("svg", { class: "graph", tabindex: 0, role: "img", "aria-label": label });
    this.listenToDrags();
    this.listenToZooms();
  }

  draw(timetable, corridor, rows) {
    const { span, followed, station, pair } = this.desk;
    const width = Math.floor(this.element.getBoundingClientRect().width);
    const frame = new Frame(timetable.variant, corridor, span, width, rows);
    const pairs = [...timetable.conflicts, ...timetable.buffers.filter((one) => one === pair)];
    const lines = timetable.trains.map((train) => trainLine(frame, train, followed)).filter(Boolean);
    const marks = pairs.map((one) => pairMark(frame, one)).filter(Boolean);
    const closures = timetable.variant.closures.map((one) => closureBox(frame, one)).filter(Boolean);
    const delays = timetable.bands && byId("bands").checked ? delayBands(frame, lines, followed) : [];
    Object.assign(this, { timetable, frame, lines, marks, closures });
    const key = legend(frame, legendEntries(frame, lines, marks, { closures, delays }));
    const { left, right, top, bottom } = frame;
    const pen = { fill: "none", "stroke-width": lines.length > 150 ? 1 : 1.4, "stroke-linejoin": "round" };
    const names = {
      class: "names",
      "font-size": NAME_SIZE,
      "text-anchor": "middle",
      ...HALO,
      "stroke-width": 2,
    };
    // Every style is an attribute, so that the saved picture needs no style sheet.
    fill(
      this.element,
      { width, height: key.bottom, viewBox: `0 0 ${width} ${key.bottom}`, ...FONT },
      svg("rect", { width, height: key.bottom, fill: "white" }),
      svg(
        "clipPath",
        { id: this.clipId },
        svg("rect", { x: left, y: top - 4, width: right - left, height: bottom - top + 8 }),
      ),
      frame.trackBands(),
      frame.timeAxis(top, bottom, [top - 8, bottom + 16]),
      frame.locationAxis(station),
      svg(
        "g",
        { "clip-path": `url(#${this.clipId})` },
        closures.map(({ element }) => element),
        delays,
        svg(
          "g",
          pen,
          lines.map(({ element, rings }) => [element, rings]),
          marks.map(({ element }) => element),
        ),
        svg("g", names, trainNames(frame, lines, followed)),
      ),
      key.element,
    );
  }

  position({ clientX, clientY }) {
    const box = this.element.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  }

  timeAt(event) {
    return this.frame.time(this.position(event)[0]);
  }

  /** A followed train comes before any other that is within reach. */
  nearest(x, y) {
    const followed = this.lines.filter(({ train }) => this.desk.followed.includes(train.key));
    return nearestStep(this.frame, followed, x, y) ?? nearestStep(this.frame, this.lines, x, y);
  }

  /** A press that does not become a drag is a click. */
  listenToDrags() {
    const { element, desk } = this;
    let press, followedBefore;
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      press = { start: event.clientX, last: event.clientX, station: event.target.dataset.location };
    };
    // A click draws the graph anew, and the browser fires no dblclick once the clicked element is gone.
    element.onmousedown = (event) => {
      if (event.button !== 0) return;
      if (event.detail < 2) return void (followedBefore = desk.following);
      press.zoomed = true;
      desk.follow(followedBefore ?? []);
      desk.zoom(event.shiftKey ? 2 : 0.5, this.timeAt(event));
    };
    element.onpointermove = (event) => {
      if (!element.hasPointerCapture(event.pointerId)) return this.point(event, ...this.position(event));
      press.dragged ||= Math.abs(event.clientX - press.start) > 3;
      if (press.dragged) this.move(press.last - event.clientX);
      press.last = event.clientX;
    };
    element.onpointerup = (event) => {
      if (!element.hasPointerCapture(event.pointerId) || press.dragged || press.zoomed) return;
      if (press.station !== undefined) return desk.showStation(press.station);
      const nearest = this.nearest(...this.position(event));
      desk.follow(nearest ? [nearest.line.train] : []);
      this.point(event, ...this.position(event)); // a finger cannot hover
    };
    element.onpointerleave = (event) => event.pointerType === "touch" || this.point(event, -1, -1);
  }

  listenToZooms() {
    const { element, desk } = this;
    element.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
      event.preventDefault();
      desk.zoom(Math.exp(clamp(event.deltaY, -30, 30) / 100), this.timeAt(event));
    };
    element.onkeydown = (event) => {
      const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
      const pixels = { ArrowLeft: -100, ArrowRight: 100 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(factor || pixels)) return;
      event.preventDefault();
      if (factor) desk.zoom(factor);
      else this.move(pixels);
    };
  }

  move(pixels) {
    this.desk.move(this.frame.time(pixels) - this.frame.time(0));
  }

  /** Tells of the marked pair, the train or the closure at a point. */
  point(event, x, y) {
    this.element.querySelector(".pointed")?.removeAttribute("class");
    if (x < this.frame.left || x > this.frame.right) return hideTooltip();
    const marks = this.marks.filter(({ cx, cy }) => Math.hypot(x - cx, y - cy) <= 10).slice(0, 4);
    if (marks.length)
      return showTooltip(
        event,
        marks.flatMap(({ pair }) => pairDetails(pair)),
      );
    const nearest = this.nearest(x, y);
    const closed = this.closures.find(({ covers }) => covers(x, y));
    if (!nearest) return closed ? showTooltip(event, closed.details) : hideTooltip();
    nearest.line.element.classList.add("pointed");
    showTooltip(event, trainDetails(nearest.line.train, nearest.step));
  }

  /** The page's heading is no part of the graph, so the picture gets one of its own. */
  save() {
    const [picture, room] = [this.element.cloneNode(true), 30];
    const [width, height] = [this.frame.width, Number(picture.getAttribute("height")) + room];
    const { names } = this.frame;
    const title = `${content.name}: ${timetableTitle(this.timetable)}, ${names[0]} – ${names.at(-1)}`;
    const fitting = (10 * width) / textWidth(title); // the font size at which it takes about the whole width
    const heading = { x: 8, y: -8, "font-size": Math.min(15, fitting), "font-weight": "bold" };
    fill(
      picture,
      { height, viewBox: `0 ${-room} ${width} ${height}` },
      svg("title", {}, title),
      svg("rect", { y: -room, width, height: room, fill: "white" }),
      svg("text", heading, title),
      [...picture.childNodes],
    );
    const text = new XMLSerializer().serializeToString(picture);
    const href = URL.createObjectURL(new Blob([text, "\n"], { type: "image/svg+xml" }));
    html("a", { href, download: `train-graph-${this.timetable.id}.svg` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}
