// It holds no path model: every distance is looked up in tables that coexsim has computed.
const tables = JSON.parse(document.getElementById("what-if-tables")?.textContent ?? "null");
const knobs = document.querySelector("#what-if form");
const KNOBS = ["base", "model", "tx", "rx", "power", "stronger"];

// Infinity where the table ends first.
function lookUp(path, lossDb) {
  const next = path.db.findIndex((db) => db >= lossDb);
  let km = next < 0 ? Infinity : path.km[next];
  if (next > 0) {
    const share = (lossDb - path.db[next - 1]) / (path.db[next] - path.db[next - 1]);
    km = path.km[next - 1] * (km / path.km[next - 1]) ** share;
  }
  const warnings = path.warnings.findLast(([fromKm]) => fromKm <= km)[1].map((n) => tables.warnings[n]);
  return { km: Math.min(km, path.cap_km ?? Infinity), below: next === 0, capped: path.cap_km !== null && km >= path.cap_km, warnings };
}

function inWords(found) {
  if (!found) return "not known";
  if (found.km === Infinity) return "beyond the model's range";
  return (found.below ? "under " : "") + Number(found.km.toPrecision(3));
}

function fillTable(id, rows) {
  const body = document.querySelector(`#${id} tbody`);
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((text) => { row.insertCell().textContent = text; });
  }
}

function offer(name, labels, chosen) {
  knobs.elements[name].replaceChildren(...labels.map((label, n) => new Option(label, n, n === chosen, n === chosen)));
}

function chooseScenario() {
  const scenario = tables.scenarios[knobs.elements.base.value];
  offer("model", scenario.models.map((model) => model.label), 0);
  offer("tx", scenario.tx_m, scenario.own[0]);
  offer("rx", scenario.rx_m, scenario.own[1]);
  knobs.elements.stronger.value = scenario.stronger_db || "";
}

function update() {
  const invalid = [...knobs.elements].find((knob) => !knob.validity.valid);
  const command = document.getElementById("what-if-command");
  if (invalid) {
    fillTable("what-if-pairs", [[`Give a number from ${invalid.min} to ${invalid.max}.`, "", ""]]);
    fillTable("what-if-cases", []);
    command.textContent = "";
    return;
  }
  const [base, model, tx, rx, powerW, strongerDb] = KNOBS.map((name) => Number(knobs.elements[name].value));
  const scenario = tables.scenarios[base];
  const frequencies = scenario.paths.length / (scenario.models.length * scenario.tx_m.length * scenario.rx_m.length);
  const first = ((model * scenario.tx_m.length + tx) * scenario.rx_m.length + rx) * frequencies;
  const cases = tables.cases.map((labels, n) => {
    const { freq, power_w: ownW, loss_db: lossDb, low_db: lowDb, high_db: highDb } = scenario.cases[n];
    const path = scenario.paths[first + freq];
    const at = (db) => (path && db !== null ? lookUp(path, db + 10 * Math.log10(powerW || ownW) - strongerDb) : null);
    return { ...labels, best: at(lossDb), low: at(lowDb), high: at(highDb) };
  });
  const outcomes = { "never-met": "fails on noise alone", "none-needed": "none needed" };
  fillTable("what-if-cases", cases.map((each) => [
    tables.pairs[each.pair], each.label + (each.open_ended && !each.high?.capped ? " (both figures are lower limits)" : ""), outcomes[each.status] ?? inWords(each.best), each.status === "never-met" ? "" : inWords(each.high),
  ]));
  fillTable("what-if-pairs", tables.pairs.map((name, pair) => {
    const served = cases.filter((each) => each.pair === pair && each.status !== "never-met");
    const known = served.map((each) => each.high ?? (each.status === "found" ? each.best : each.low)).filter(Boolean);
    const longest = known.reduce((a, b) => (b.km > a.km ? b : a), known[0]);
    // A higher ratio does not move a distance that already ends at the horizon.
    const open = longest && longest.km < Infinity && served.some((each) => !each.high || (each.open_ended && !longest.capped));
    return [name, served.length ? (open ? `over ${inWords({ ...longest, below: false })}` : inWords(longest)) : outcomes["never-met"], longest?.warnings.join("; ") ?? ""];
  }));
  command.textContent = [
    "coexsim distances", tables.source, scenario.option, scenario.models[model].option,
    `--tx-height-m ${scenario.tx_m[tx]} --rx-height-m ${scenario.rx_m[rx]}`,
    powerW ? `--power-w ${powerW}` : "", strongerDb || scenario.stronger_db ? `--stronger-db ${strongerDb}` : "",
  ].filter(Boolean).join(" ");
}

function change() {
  update();
  const settings = new URLSearchParams(KNOBS.map((name) => [name, knobs.elements[name].value]));
  history.replaceState(null, "", `#${settings}`);
}

// The address alone decides, so that a link, a reload and Back all show figures and settings that agree.
function followTheAddress() {
  const settings = new URLSearchParams(location.hash.slice(1));
  for (const name of KNOBS) {
    const knob = knobs.elements[name], value = settings.get(name);
    const isOffered = !knob.options || [...knob.options].some((option) => option.value === value);
    if (value !== null && isOffered) knob.value = value;
    else if (name === "base" || name === "power") knob.value = name === "base" ? 0 : "";
    if (name === "base") chooseScenario();
  }
  update();
}

if (tables?.scenarios.length) {
  offer("base", tables.scenarios.map((scenario) => scenario.name), 0);
  knobs.elements.base.addEventListener("input", chooseScenario);
  knobs.elements.base.addEventListener("change", chooseScenario);
  knobs.addEventListener("input", change);
  knobs.addEventListener("change", change);
  knobs.addEventListener("submit", (event) => event.preventDefault());
  knobs.addEventListener("reset", () => setTimeout(() => { chooseScenario(); change(); }));
  addEventListener("hashchange", followTheAddress);
  addEventListener("pageshow", followTheAddress);
  document.getElementById("what-if-off").hidden = true;
  document.getElementById("what-if-on").hidden = false;
  followTheAddress();
}
