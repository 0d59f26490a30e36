"use strict";
(async () => {
  const byId = (id) => document.getElementById(id);
  const view = new MapView(byId("map"));

  function figure({ tenths, names, unit, is_count: isCount }, cell) {
    const value = tenths[cell] / 10, digits = isCount && (value >= 10 || !value) ? 0 : 1;
    if (!isFinite(value)) return "none";
    return names[value] ?? `${value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} ${unit}`.trim();
  }

  view.onPoint = (point) => {
    const cell = view.cellAt(point);
    view.tip = "";
    if (cell === null) return;
    const [lat, lon] = view.degrees(point.map((at) => Math.floor(at) + 0.5));
    // A place is judged at its own position, so its verdict may differ from its cell's.
    const own = view.siteNear(point, 2)?.[3] ?? [];
    const facts = [
      ...own,
      ["Position", `${lat.toFixed(4)}, ${lon.toFixed(4)}`],
      ...view.data.fields.map((field) => [own.length && field.key === "fate" ? "Its cell" : field.label, figure(field, cell)]),
    ];
    view.tip = own.length ? `${own[0][1]}: ${own[1][1]}` : `${view.field.label}: ${figure(view.field, cell)}`;
    byId("cell").replaceChildren(...facts.map(([name, value]) => {
      const line = document.createElement("tr");
      line.appendChild(document.createElement("th")).textContent = name;
      line.appendChild(document.createElement("td")).textContent = value;
      return line;
    }));
  };

  function follow() {
    const [relief, outlines, sites] = ["shade", "outlines", "sites"].map((id) => byId(id)?.checked);
    view.shown = { layer: byId("layer").value, relief, outlines, sites };
    if (view.cursor) view.onPoint(view.cursor);
    view.paint();
    view.fillLegend(byId("legend"));
  }

  await view.load(JSON.parse(byId("data").textContent));
  byId("in").onclick = () => view.zoom(1.5);
  byId("out").onclick = () => view.zoom(1 / 1.5);
  byId("all").onclick = () => view.showAll();
  for (const control of document.querySelectorAll("select, input")) control.onchange = follow;
  addEventListener("pageshow", () => setTimeout(follow));  // Back may have restored the controls.
  follow();
  document.body.dataset.ready = "true";
})();
