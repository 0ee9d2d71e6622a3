// Sorts a table by the column whose title is clicked. Numbers go largest first and names from A;
// a second click turns the order round. Cells with no number stay last either way.
"use strict";
(() => {
  function numberIn(text) {
    const match = /^\(?([-+]?\d[\d,]*\.?\d*)(?: ([KMGTPE])iB)?/.exec(text);
    if (!match) return NaN;
    const power = match[2] ? "KMGTPE".indexOf(match[2]) + 1 : 0;
    return Number(match[1].replace(/,/g, "")) * 1024 ** power;
  }

  function compareNumbers(a, b, sign) {
    const x = numberIn(a), y = numberIn(b);
    return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : sign * (x - y);
  }

  function compareNames(a, b, sign) {
    return sign * a.localeCompare(b, "en", { numeric: true });
  }

  function sortBy(title) {
    const numeric = title.classList.contains("number");
    const before = title.getAttribute("aria-sort");
    const ascending = before ? before === "descending" : !numeric;
    for (const other of title.parentNode.cells) other.removeAttribute("aria-sort");
    title.setAttribute("aria-sort", ascending ? "ascending" : "descending");

    const body = title.closest("table").tBodies[0];
    const compare = numeric ? compareNumbers : compareNames;
    const text = (row) => row.cells[title.cellIndex].textContent;
    body.append(...[...body.rows].sort((a, b) => compare(text(a), text(b), ascending ? 1 : -1)));
  }

  for (const title of document.querySelectorAll("table.sortable th"))
    title.addEventListener("click", () => sortBy(title));
})();
