"use strict";
// Shows in a plot's legend the values at the pointer, at a finger, or where the arrow keys lead.
for (const plot of document.querySelectorAll(".plot")) {
  const area = plot.querySelector(".area");
  const cursor = plot.querySelector(".cursor");
  const place = plot.querySelector("figcaption output");
  const { xUnit, yUnit } = plot.dataset;
  const [low, high] = [Number(plot.dataset.low), Number(plot.dataset.high)];
  const series = [...plot.querySelectorAll(".legend li")].map((entry) => ({
    x: entry.dataset.x.split(" "),
    y: entry.dataset.y.split(" "),
    low: entry.dataset.low?.split(" "),
    output: entry.querySelector("output"),
  }));
  if (series.length === 0) continue;
  const stops = series.reduce((most, it) => (it.x.length > most.length ? it.x : most), []);
  const nearest = (xs, x) => xs.reduce((best, it, i) => (Math.abs(it - x) < Math.abs(xs[best] - x) ? i : best), 0);
  const signed = (text) => text.replace("-", "−");
  let current = stops.length >> 1;

  const show = (index) => {
    current = Math.max(0, Math.min(stops.length - 1, index));
    const x = Number(stops[current]);
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${(100 * (x - low)) / (high - low)}%`);
    cursor.setAttribute("visibility", "visible");
    place.textContent = `${signed(stops[current])} ${xUnit}`;
    for (const it of series) {
      const i = nearest(it.x, x);
      const range = it.low ? `${signed(it.low[i])} to ` : "";
      // A series on other points says where its value is from, unless it is the same everywhere.
      const isLevel = it.y.every((y) => y === it.y[0]);
      const elsewhere = Number(it.x[i]) === x || isLevel ? "" : ` at ${signed(it.x[i])}`;
      it.output.textContent = `${range}${signed(it.y[i])} ${yUnit}${elsewhere}`;
    }
  };
  const follow = (event) => {
    const box = area.querySelector("rect").getBoundingClientRect();
    show(nearest(stops, low + ((high - low) * (event.clientX - box.left)) / box.width));
  };
  area.addEventListener("pointermove", follow);
  area.addEventListener("pointerdown", follow);
  area.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    show(current + step);
  });
  area.tabIndex = 0;
  place.textContent = "Point or touch for values";
}

// On a narrow screen a tap enlarges a drawing, about the place that was tapped.
for (const drawing of document.querySelectorAll(".drawing")) {
  drawing.classList.add("zooms");
  drawing.addEventListener("click", (event) => {
    const box = drawing.getBoundingClientRect();
    drawing.classList.toggle("zoomed");
    drawing.scrollLeft = ((event.clientX - box.left) / box.width) * drawing.scrollWidth - box.width / 2;
  });
}

// A click on a catalogue's heading sorts by that column. Quantities sort by size, whatever their units.
const SCALES = { THz: 1e12, GHz: 1e9, MHz: 1e6, kHz: 1e3, mm: 1e-3, um: 1e-6, nm: 1e-9, nF: 1e-9, pF: 1e-12, fF: 1e-15 };
const size = (text) => (text === "equal" ? 3.0103 : parseFloat(text) * (SCALES[text.split(" ")[1]] ?? 1));
const collator = new Intl.Collator("en", { numeric: true });
for (const heading of document.querySelectorAll(".catalogue thead th:not(:nth-child(2))")) {
  const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
  heading.replaceChildren(button);
  heading.addEventListener("click", () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => ({ row, text: row.cells[heading.cellIndex].textContent }));
    rows.sort((a, b) => sign * (size(a.text) - size(b.text) || collator.compare(a.text, b.text)));
    body.replaceChildren();
    for (const { row } of rows) body.append(row);
  });
}
