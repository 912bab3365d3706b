"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });

function keyOf(cell) {
  return "order" in cell.dataset ? Number(cell.dataset.order) : cell.textContent || null;
}

// Numbers come before text, and empty cells come last in both directions.
function compare(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
}

// A click sorts up, the next one down, and the third restores the order.
for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0];
  const original = [...body.rows];
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.textContent = heading.textContent;
    heading.replaceChildren(button);
    heading.addEventListener("click", () => {
      const next = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      const keyed = original.map((row) => [keyOf(row.cells[column]), row]);
      if (next) {
        heading.setAttribute("aria-sort", next);
        keyed.sort((a, b) => compare(a[0], b[0], next === "ascending" ? 1 : -1));
      }
      body.replaceChildren();
      keyed.forEach(([, row]) => body.append(row));
    });
  });
}

// A click shows all of a long list of items.
document.addEventListener("click", (event) => event.target.closest("td.left")?.classList.add("whole"));

const table = document.getElementById("rows");
const rows = [...table.tBodies[0].rows];
const filters = document.getElementById("filters");
const search = document.getElementById("filter");
const tests = [];

// A menu picks rows by a whole value, so that "greedy" is not also "bsm-tsgreedy".
function addMenu(name, valuesOfRows, values) {
  if (!values.length) return;
  const label = document.createElement("label");
  const menu = document.createElement("select");
  menu.name = name;
  menu.append(new Option("all"), ...values.map((value) => new Option(value)));
  label.append(name, menu);
  search.before(label);
  tests.push((place) => !menu.selectedIndex || valuesOfRows[place].includes(values[menu.selectedIndex - 1]));
}

const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
for (const name of JSON.parse(filters.dataset.columns).filter((name) => headings.includes(name))) {
  const cells = rows.map((row) => row.cells[headings.indexOf(name)]);
  const filled = cells.filter((cell) => cell.textContent).sort((a, b) => compare(keyOf(a), keyOf(b), 1));
  if (new Set(cells.map((cell) => cell.textContent)).size > 1) {
    addMenu(name, cells.map((cell) => [cell.textContent]), [...new Set(filled.map((cell) => cell.textContent))]);
  }
}
const verdicts = rows.map((row) => row.dataset.tags.split(" ").filter(Boolean));
addMenu("verdict", verdicts, [...new Set(verdicts.flat())].sort());

const texts = rows.map((row) => [row.dataset.tags, ...[...row.cells].map((cell) => cell.textContent)].join(" ").toLowerCase());
tests.push((place) => search.value.toLowerCase().split(/\s+/).every((word) => texts[place].includes(word)));

function applyFilters() {
  rows.forEach((row, place) => (row.hidden = !tests.every((passes) => passes(place))));
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = count < rows.length ? `${count} of ${rows.length} rows` : "";
}
filters.hidden = false;
filters.addEventListener("input", applyFilters);
filters.addEventListener("change", applyFilters);
