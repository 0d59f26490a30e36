"use strict";
const form = document.getElementById("filters");
const choices = [...form.querySelectorAll("select")];

function applyFilters() {
  for (const item of document.querySelectorAll(".filtered")) {
    // An item without a label, such as a plot of every scenario, is not filtered by it.
    item.hidden = choices.some(({ name, value }) => value && item.dataset[name] && item.dataset[name] !== value);
  }
  const rows = [...document.querySelectorAll("#distances tbody tr")];
  document.getElementById("shown").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
}

form.hidden = choices.length === 0;
form.addEventListener("change", applyFilters);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => { part.open = true; }));
applyFilters();
