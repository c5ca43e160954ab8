// The report reads without this. It adds sorting, filtering and picking a point of the front.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function asButton(cell) {
  const button = make("button", { type: "button", textContent: cell.textContent });
  cell.replaceChildren(button);
  return button;
}

// Reads "1,200 h", "at most 0.98" and "1 - 2e-9". A word such as "never" sorts last.
function numberIn(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value);
  const [, fromOne, digits] = cell.textContent.replaceAll(",", "").match(/(1 - )?(-?\d[\d.]*(?:e[-+]?\d+)?)/) ?? [];
  return digits === undefined ? Number.MAX_VALUE : fromOne ? 1 - digits : Number(digits);
}

function sortBy(table, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  all("th", table).forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const words = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) =>
    a.classList.contains("n") ? numberIn(a) - numberIn(b) : words.compare(a.textContent, b.textContent);
  const body = table.tBodies[0];
  const column = header.cellIndex;
  const rows = [...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column]));
  body.replaceChildren(...rows);
}

function addFilter(table) {
  const input = make("input", { type: "search", className: "filter", placeholder: "Filter" });
  input.setAttribute("aria-label", "Filter the table");
  input.addEventListener("input", () => {
    const wanted = input.value.toLowerCase();
    for (const row of table.tBodies[0].rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  });
  table.parentElement.before(input);
}

function pick(front, place) {
  const [cost, reliability, packed] = front.points[place];
  const bits = atob(packed);
  const bought = front.purchases.filter((_, bit) => (bits.charCodeAt(bit >> 3) >> (bit & 7)) & 1);
  const labels = bought.length ? bought.map(([path, what]) => `${path} (${what})`) : ["change nothing"];
  byId("budget").value = place;
  byId("budget").setAttribute("aria-valuetext", cost);
  byId("picked-cost").textContent = cost;
  byId("picked-reliability").textContent = reliability;
  byId("picked").replaceChildren(...labels.map((textContent) => make("li", { textContent })));
  const point = document.querySelector(`circle[data-option="${place}"]`);
  for (const name of ["cx", "cy"]) byId("ring").setAttribute(name, point.getAttribute(name));
  for (const cell of all("td[data-option]")) {
    cell.parentElement.classList.toggle("picked", Number(cell.dataset.option) === place);
  }
  const marks = new Map();
  for (const [path, what] of bought) marks.set(path, [...(marks.get(path) ?? []), what]);
  for (const mark of all(".mark")) mark.textContent = (marks.get(mark.dataset.choice) ?? []).join(", ");
}

for (const table of all("table")) {
  for (const header of all("th", table)) asButton(header).onclick = () => sortBy(table, header);
  if (table.parentElement.classList.contains("long")) addFilter(table);
}

if (byId("front-data")) {
  const front = JSON.parse(byId("front-data").textContent);
  const slider = byId("budget");
  slider.parentElement.hidden = false;
  slider.oninput = () => pick(front, Number(slider.value));
  for (const element of all("[data-option]")) {
    const control = element.tagName === "TD" ? asButton(element) : element;
    control.onclick = () => pick(front, Number(element.dataset.option));
  }
  pick(front, Number(slider.value));
}

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = all("details:not([open])");
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
