// The report reads without this. It adds sorting, filtering, picking a point of the front and choosing designs to compare.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function asButton(cell) {
  const button = make("button", { type: "button", textContent: cell.textContent });
  cell.replaceChildren(button);
  return button;
}

// Reads "1,200 h", "at most 0.98" and "1 - 2e-18", whose distance to 1 breaks the tie. A word such as "never" sorts last.
function numberIn(cell) {
  if ("value" in cell.dataset) return [Number(cell.dataset.value), 0];
  const [, fromOne, digits] = cell.textContent.replaceAll(",", "").match(/(1 - )?(-?\d[\d.]*(?:e[-+]?\d+)?)/) ?? [];
  return digits === undefined ? [Number.MAX_VALUE, 0] : fromOne ? [1 - digits, -digits] : [Number(digits), 0];
}

function sortBy(table, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  all("th", table).forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const words = new Intl.Collator("en", { numeric: true });
  const numeric = header.classList.contains("n");
  const compare = numeric ? (a, b) => a[0] - b[0] || a[1] - b[1] : words.compare;
  const keyOf = (cell) => (numeric ? numberIn(cell) : cell.textContent);
  const body = table.tBodies[0];
  const keyed = [...body.rows].map((row) => [keyOf(row.cells[header.cellIndex]), row]);
  keyed.sort(([a], [b]) => sign * compare(a, b));
  // Emptied at once, since taking thousands of rows out one by one is slow.
  body.replaceChildren();
  body.append(...keyed.map(([, row]) => row));
}

function addFilter(table) {
  const input = make("input", { type: "search", className: "filter", placeholder: "Filter" });
  input.setAttribute("aria-label", "Filter the table");
  const rows = [...table.tBodies[0].rows];
  const count = make("output", { className: "filter quiet" });
  input.addEventListener("input", () => {
    const wanted = input.value.toLowerCase();
    for (const row of rows) row.classList.toggle("filtered", !row.textContent.toLowerCase().includes(wanted));
    count.value = wanted ? `${rows.length - all(".filtered", table).length} of ${rows.length} rows` : "";
  });
  table.parentElement.before(input, count);
}

function pick(front, place) {
  const [cost, reliability, packed] = front.points[place];
  const bits = atob(packed);
  const bought = front.purchases.filter((_, bit) => (bits.charCodeAt(bit >> 3) >> (bit & 7)) & 1);
  const labels = bought.length ? bought.map(([path, what]) => `${path} (${what})`) : ["change nothing"];
  for (const slider of all(".control input")) {
    slider.value = place;
    slider.setAttribute("aria-valuetext", cost);
  }
  for (const element of all(".picked-cost")) element.textContent = cost;
  for (const element of all(".picked-reliability")) element.textContent = reliability;
  byId("picked").replaceChildren(...labels.map((textContent) => make("li", { textContent })));
  const point = document.querySelector(`circle[data-option="${place}"]`);
  for (const name of ["cx", "cy"]) byId("ring").setAttribute(name, point.getAttribute(name));
  for (const cell of all("td[data-option]")) {
    cell.parentElement.classList.toggle("picked", Number(cell.dataset.option) === place);
  }
  const marks = new Map();
  for (const [path, what] of bought) marks.set(path, [...(marks.get(path) ?? []), what]);
  for (const mark of all(".mark")) {
    const here = (marks.get(mark.dataset.choice) ?? []).filter((what) => what === "twin" || !("twin" in mark.dataset));
    mark.textContent = here.sort().reverse().join(", ");
  }
}

for (const table of all("table:not(.pairs, .sides)")) {
  for (const header of all("th", table)) asButton(header).onclick = () => sortBy(table, header);
  if (table.tBodies[0].rows.length > 10) addFilter(table);
}

if (byId("front-data")) {
  const front = JSON.parse(byId("front-data").textContent);
  for (const slider of all(".control input")) {
    slider.parentElement.hidden = false;
    slider.oninput = () => pick(front, Number(slider.value));
  }
  for (const element of all("[data-option]")) {
    const control = element.tagName === "TD" ? asButton(element) : element;
    control.onclick = () => pick(front, Number(element.dataset.option));
  }
  pick(front, Number(byId("budget").value));
}

function showDesign(table, side, cells) {
  [...table.tBodies[0].rows].forEach((row, number) => {
    const [text, note] = cells?.[number] ?? ["", ""];
    const remark = make("small", { textContent: note, className: note.includes("MISSED") ? "short" : "" });
    row.cells[side + 1].replaceChildren(text, remark);
  });
}

for (const table of all("table.sides")) {
  const { titles, columns, first } = JSON.parse(table.dataset.designs);
  all("thead span", table).forEach((title, side) => {
    const select = make("select", { autocomplete: "off" });
    select.setAttribute("aria-label", `Design ${side + 1}`);
    select.append(...titles.map((text, place) => new Option(text, place)), new Option("None", -1));
    select.value = first[side];
    select.onchange = () => showDesign(table, side, columns[select.value]);
    title.replaceWith(select);
  });
}

// A link to what is folded away unfolds it, which not every browser does by itself.
function unfold(hash) {
  const target = hash ? byId(hash.slice(1)) : null;
  for (let at = target?.parentElement; at; at = at.parentElement) if (at.tagName === "DETAILS") at.open = true;
  return target;
}
addEventListener("click", ({ target }) => unfold(target.closest("a")?.hash ?? ""));
unfold(location.hash)?.scrollIntoView();

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = all("details:not([open])");
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
