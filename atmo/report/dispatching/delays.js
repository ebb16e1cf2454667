const delays = document.getElementById("delays");
const longest = trains.reduce((most, train) => Math.max(most, train.late), 1);

function choose(train, row) {
  chosen = train;
  for (const other of delays.rows) other.classList.toggle("chosen", other === row);
  frame(train ? [train] : trains);
  listWaits(train);
}

function listWaits(train) {
  const [section, body] = ["waiting", "waits"].map((id) => document.getElementById(id));
  section.hidden = !train;
  body.replaceChildren();
  if (!train) return;
  const total = train.waits.reduce((sum, [, start, end]) => sum + end - start, 0);
  section.querySelector("h2").textContent = `Train ${train.name} waits ${seconds(total)} in all`;
  for (const [rank, start, end, holds] of train.waits) {
    const [row, place] = [body.insertRow(), rank === null ? "" : `${holds ? "on" : "before"} ${resources[rank]}`];
    for (const text of [clock(start), clock(end), seconds(end - start), place]) row.insertCell().textContent = text;
    row.lastChild.className = "wide";
  }
}

for (const train of [...trains].sort((a, b) => b.late - a.late || b.cost - a.cost)) {
  const row = delays.insertRow();
  for (const value of [train.name, train.cost, seconds(train.late), seconds(train.consecutive)]) {
    row.insertCell().textContent = value.toLocaleString("en");
  }
  const bar = Object.assign(row.insertCell(), { className: "wide" });
  for (const [className, delay] of [["own", train.late - train.consecutive], ["caused", train.consecutive]]) {
    const part = Object.assign(document.createElement("span"), { className });
    part.style.width = `${(100 * delay) / longest}%`;
    bar.append(part);
  }
  row.tabIndex = 0;
  row.addEventListener("click", () => choose(train, row));
  row.addEventListener("keydown", ({ key }) => key === "Enter" && choose(train, row));
}
document.getElementById("whole").addEventListener("click", () => choose(null, null));
choose(null, null);
