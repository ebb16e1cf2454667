"use strict";
const { resources, trains } = JSON.parse(document.getElementById("content").textContent);
const canvas = document.getElementById("occupation");
const LEFT = 110, TOP = 22, LABEL_HEIGHT = 12;
const TICKS = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 7200, 21600, 86400];
let view, chosen = null;

function clock(time) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${two(time / 3600)}:${two((time / 60) % 60)}` + (time % 60 ? `:${two(time % 60)}` : "");
}

const seconds = (value) => `${value.toLocaleString("en")} s`;

/** Brings these trains into view, with their waits. */
function frame(shown) {
  const bars = shown.flatMap((train) => [
    ...train.bars,
    ...waitsOutside(train).map(([row, start, end]) => [row, start, start, end, end]),
  ]);
  view = bars.length ? { from: Infinity, to: 0, top: Infinity, bottom: 0 } : { from: 0, to: 1, top: 0, bottom: 1 };
  for (const [row, start, , , released] of bars) {
    view.from = Math.min(view.from, start);
    view.to = Math.max(view.to, released + 1);
    view.top = Math.min(view.top, row);
    view.bottom = Math.max(view.bottom, row + 1);
  }
  draw();
}

/** A wait without a resource is drawn on the row of the one that the train takes next. */
const waitsOutside = ({ waits }) => waits.filter(([row, , , holds]) => row !== null && !holds);

const timeScale = () => (canvas.clientWidth - LEFT) / (view.to - view.from);
const rowHeight = () => (canvas.clientHeight - TOP) / (view.bottom - view.top);
const timeAt = (x) => view.from + (x - LEFT) / timeScale();
const rowAt = (y) => view.top + (y - TOP) / rowHeight();

function draw() {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d"), scale = timeScale(), height = rowHeight();
  const x = (time) => LEFT + (time - view.from) * scale, y = (row) => TOP + (row - view.top) * height;
  pen.scale(devicePixelRatio, devicePixelRatio);
  drawAxes(pen, x, y);
  pen.rect(LEFT, TOP, canvas.clientWidth, canvas.clientHeight);
  pen.clip();
  trains.forEach((train, index) => {
    const colour = `hsl(${45 + ((index * 97) % 240)} 60% 40%)`, strength = chosen && chosen !== train ? 0.35 : 1;
    const fill = (row, from, to, style, alpha) => {
      pen.fillStyle = style;
      pen.globalAlpha = alpha * strength;
      pen.fillRect(x(from), y(row + 0.08), Math.max((to - from) * scale, 0.7), height * 0.84);
    };
    for (const [row, start, needed, end, released] of train.bars) {
      if (released > end) fill(row, end, released, colour, 0.25);
      fill(row, start, needed, colour, 1);
      if (end > needed) fill(row, needed, end, "#d01124", 1);
    }
    pen.fillStyle = "#d01124";
    pen.globalAlpha = strength;
    for (const [row, start, end] of waitsOutside(train)) {
      pen.fillRect(x(start), y(row + 0.5) - 1.5, Math.max((end - start) * scale, 0.7), 3);
    }
  });
}

function drawAxes(pen, x, y) {
  const least = 80 / timeScale(), every = Math.ceil(LABEL_HEIGHT / rowHeight());
  const tick = TICKS.find((one) => one >= least) ?? Math.ceil(least / 86400) * 86400;
  pen.font = "11px system-ui, sans-serif";
  for (let time = Math.max(0, Math.ceil(view.from / tick) * tick); time <= view.to; time += tick) {
    pen.fillStyle = "#e4e8ec";
    pen.fillRect(x(time), TOP - 4, 1, canvas.clientHeight);
    pen.fillStyle = "#5c6773";
    pen.fillText(clock(time), x(time) - 14, TOP - 8);
  }
  pen.textAlign = "right";
  pen.fillStyle = "#5c6773";
  for (let row = Math.max(0, Math.ceil(view.top)); row < Math.min(view.bottom, resources.length); row += every) {
    pen.fillText(resources[row], LEFT - 6, y(row + 0.5) + 4, LEFT - 8);
  }
}

function zoom(factor, x, y) {
  const time = timeAt(x), row = rowAt(y);
  const rows = Math.min(Math.max((view.bottom - view.top) * factor, 12), resources.length || 1);
  const rowFactor = rows / (view.bottom - view.top);
  if ((view.to - view.from) * factor < 5) return;
  view = {
    from: time + (view.from - time) * factor,
    to: time + (view.to - time) * factor,
    top: row + (view.top - row) * rowFactor,
    bottom: row + (view.bottom - row) * rowFactor,
  };
  draw();
}

function describe(x, y) {
  const row = Math.floor(rowAt(y)), time = timeAt(x), near = 2 / timeScale();
  for (const train of chosen ? [chosen, ...trains] : trains) {
    const wait = waitsOutside(train).find((one) => one[0] === row && one[1] <= time && time < one[2]);
    if (wait) return `${resources[row]}: train ${train.name} waits ${seconds(wait[2] - wait[1])} to enter`;
    const bar = train.bars.find((one) => one[0] === row && one[1] - near <= time && time <= one[4] + near);
    if (!bar) continue;
    const [, start, needed, end] = bar, waits = end > needed ? `, waiting ${seconds(end - needed)}` : "";
    return `${resources[row]}: train ${train.name} from ${clock(start)} to ${clock(end)}${waits}`;
  }
  return resources[row] ?? "\u00a0";
}

canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
});
canvas.addEventListener("keydown", ({ key }) => {
  if (key === "+" || key === "-") zoom(key === "+" ? 0.8 : 1.25, canvas.clientWidth / 2, canvas.clientHeight / 2);
});
canvas.addEventListener("pointermove", (event) => {
  document.getElementById("pointed").textContent = describe(event.offsetX, event.offsetY);
  if (!event.buttons) return;
  const time = event.movementX / timeScale(), rows = event.movementY / rowHeight();
  view = { from: view.from - time, to: view.to - time, top: view.top - rows, bottom: view.bottom - rows };
  draw();
});
addEventListener("resize", draw);
