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

const filter = document.getElementById("filter");
const rows = [...document.getElementById("rows").tBodies[0].rows];
const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
filter.hidden = false;
filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  rows.forEach((row, place) => (row.hidden = !words.every((word) => texts[place].includes(word))));
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = filter.value ? `${count} of ${rows.length} rows` : "";
});
