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

document.querySelectorAll(".scripted").forEach((hint) => { hint.hidden = false; });
for (const plot of document.querySelectorAll(".live")) {
  const reading = plot.appendChild(Object.assign(document.createElement("div"), { className: "reading small screen" }));
  const points = [...plot.querySelectorAll("circle[data-curve]")];
  let current = null;

  const read = (point) => {
    current?.classList.remove("read");
    current = point;
    point?.classList.add("read");
    reading.textContent = point?.textContent ?? "";
  };

  reading.setAttribute("aria-live", "polite");
  plot.tabIndex = 0;
  points.forEach((point) => point.addEventListener("pointerenter", () => read(point)));
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const shown = points.filter((point) => !point.classList.contains("off"));
    if (step && shown.length) {
      event.preventDefault();
      read(shown.at((shown.indexOf(current) + step) % shown.length));
    }
  });
  for (const key of plot.querySelectorAll("[data-key]")) {
    const toggle = () => {
      const off = key.getAttribute("aria-checked") === "true";
      key.setAttribute("aria-checked", !off);
      plot.querySelectorAll(`[data-curve="${key.dataset.key}"]`).forEach((part) => part.classList.toggle("off", off));
      read(null);
    };
    Object.entries({ role: "switch", tabindex: 0, "aria-checked": true }).forEach((pair) => key.setAttribute(...pair));
    key.addEventListener("click", toggle);
    key.addEventListener("keydown", (event) => {
      if (event.key === " " || event.key === "Enter") {
        event.preventDefault();
        toggle();
      }
    });
  }
}
