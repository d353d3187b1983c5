"use strict";

// Names reach the page as text nodes only, never as markup.
function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

// JSON has no infinity, so the upper end of an interval with failures in it is null.
function share(scale, number) {
  const [from, to, at] = [scale.from, scale.to, number ?? Infinity].map((x) => (scale.is_logarithmic ? Math.log(x) : x));
  return Math.min(1, Math.max(0, (at - from) / (to - from)));
}

function stroke(curve) {
  return { stroke: curve.colour, "stroke-width": 2, "stroke-dasharray": curve.dashes.join(" "), fill: "none" };
}

function drawMarker(parent, curve, x, y) {
  const paint = { stroke: curve.colour, "stroke-width": 1.3, fill: curve.isFilled ? curve.colour : "white" };
  const points = curve.corners.map((corner) => `${x + 4 * corner[0]},${y + 4 * corner[1]}`).join(" ");
  add(parent, points ? "polygon" : "circle", { ...(points ? { points } : { cx: x, cy: y, r: 4 }), ...paint });
}

function drawCurve(svg, curve, chart, x, y) {
  const group = add(svg, "g", { class: "curve" });
  const visible = curve.points.filter((point) => point[1] <= chart.y.to);
  const stairs = (points, index) =>
    points.flatMap((point, i) => [point, points[i + 1] ?? point].map((at) => `${x(at[0])},${y(point[index])}`));
  if (curve.isLine) {
    const band = [...stairs(curve.points, 3), ...stairs(curve.points, 2).reverse()];
    add(group, "polygon", { points: band.join(" "), fill: curve.colour, opacity: 0.1 });
    add(group, "polyline", { points: stairs(visible, 1).join(" "), ...stroke(curve) });
    return;
  }
  for (const [cost, median, low, high] of visible) {
    add(group, "line", { x1: x(cost), x2: x(cost), y1: y(low), y2: y(high), stroke: curve.colour });
    drawMarker(group, curve, x(cost), y(median));
  }
}

function setUpChart(holder) {
  const chart = JSON.parse(holder.dataset.chart);
  const svg = add(holder, "svg", { role: "img", "aria-label": `${chart.name} against cost` });
  const tip = add(holder, "div", { class: "tip", hidden: "" });
  const legend = add(holder, "div", { class: "legend" });
  const [left, top, bottom, height] = [70, 8, 290, 335];
  const right = () => holder.clientWidth - 12;
  const x = (cost) => left + share(chart.x, cost) * (right() - left);
  const y = (error) => bottom - share(chart.y, error) * (bottom - top);
  const shown = () => chart.curves.filter((curve) => curve.isShown);
  let cursor;

  function draw() {
    svg.replaceChildren();
    svg.setAttribute("height", height);
    for (const [at, label] of chart.y.ticks) {
      add(svg, "line", { x1: left, x2: right(), y1: y(at), y2: y(at), stroke: "#e6e6e6" });
      add(svg, "text", { x: left - 6, y: y(at) + 4, "text-anchor": "end" }, label);
    }
    for (const [at, label] of chart.x.ticks) add(svg, "text", { x: x(at), y: bottom + 16, "text-anchor": "middle" }, label);
    add(svg, "text", { x: (left + right()) / 2, y: bottom + 36, "text-anchor": "middle" }, "cost (trials)");
    add(svg, "text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, chart.name);
    for (const curve of shown()) drawCurve(svg, curve, chart, x, y);
    add(svg, "rect", { x: left, y: top, width: Math.max(0, right() - left), height: bottom - top, fill: "none", stroke: "#1a1a1a" });
    cursor = add(svg, "line", { y1: top, y2: bottom });
  }

  function hover(event) {
    const pointer = event.clientX - svg.getBoundingClientRect().left;
    const costs = shown().flatMap((curve) => curve.points.map((point) => point[0]));
    tip.hidden = costs.length === 0;
    if (tip.hidden) return;
    const cost = costs.reduce((a, b) => (Math.abs(x(b) - pointer) < Math.abs(x(a) - pointer) ? b : a));
    tip.replaceChildren();
    add(tip, "strong", {}, `cost ${cost}`);
    const rows = shown().map((curve) => [curve, curve.points.find((point) => point[0] === cost)]);
    for (const [curve, [, median, low, high]] of rows.filter((row) => row[1]).sort((a, b) => a[1][1] - b[1][1])) {
      const row = add(tip, "div");
      add(row, "span", { style: `color: ${curve.colour}` }, "● ");
      row.append(`${curve.label}: ${median} (${low} to ${high ?? "failed"})`);
    }
    const isOnTheRight = pointer > holder.clientWidth / 2;
    Object.assign(tip.style, isOnTheRight ? { left: `${left + 6}px`, right: "" } : { left: "", right: "18px" });
    for (const [name, value] of [["x1", x(cost)], ["x2", x(cost)], ["stroke", "#777"]]) cursor.setAttribute(name, value);
  }

  for (const curve of chart.curves) {
    const label = add(legend, "label");
    const box = add(label, "input", { type: "checkbox" });
    box.checked = curve.isShown;
    box.addEventListener("change", () => {
      curve.isShown = box.checked;
      draw();
    });
    const sample = add(label, "svg", { width: 32, height: 12 });
    if (curve.isLine) add(sample, "line", { x1: 0, x2: 32, y1: 6, y2: 6, ...stroke(curve) });
    else drawMarker(sample, curve, 16, 6);
    label.append(curve.label);
  }
  svg.addEventListener("pointermove", hover);
  svg.addEventListener("pointerdown", hover);
  svg.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "touch") return;
    tip.hidden = true;
    cursor.removeAttribute("stroke");
  });
  window.addEventListener("resize", draw);
  draw();
}

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.children) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = header.closest("table").tBodies[0];
  const key = (row) => {
    const cell = row.cells[header.cellIndex];
    if (!header.classList.contains("number")) return cell.textContent;
    const value = Number(cell.dataset.value);
    return Number.isNaN(value) ? Infinity : value;
  };
  body.append(...[...body.rows].sort((a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b)))));
}

document.querySelectorAll(".chart").forEach(setUpChart);
for (const header of document.querySelectorAll("th")) header.addEventListener("click", () => sortBy(header));
for (const svg of document.querySelectorAll("figure svg")) {
  svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
}
