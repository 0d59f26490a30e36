"use strict";
(async () => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const [rows, columns] = data.shape, tall = data.cellM[0] / data.cellM[1], NONE = -32768;
  const cells = {};
  for (const [name, text] of Object.entries(data.cells)) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
    const buffer = await new Response(stream).arrayBuffer();
    cells[name] = name === "people" ? new Float32Array(buffer) : new Int16Array(buffer);
  }
  cells.margin = cells.signalMargin.map((own, n) =>
    cells.sirMargin[n] === NONE ? own : Math.min(own, cells.sirMargin[n]));

  // Each layer is a list of classes: the least stored value, its label and its colour.
  const FATES = ["Not covered", "Covered", "Lost", "Not known"];
  const RAMP = ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"];
  const ramp = (steps, scale, unit) =>
    steps.map((step, n) => [step * scale, `from ${step}${unit}`, RAMP[n]]);
  const shares = ramp([1, 50, 70, 90, 95, 99], 10, " %");
  const LAYERS = {
    fate: [[1, "Still covered", "#009e73"], [2, FATES[2], "#d55e00"], [3, FATES[3], "#0072b2"]],
    served: shares,
    stillServed: shares,
    margin: ramp([-20, -10, 0, 10, 20, 30], 10, " dB"),
    snr: ramp([0, 10, 20, 30, 40, 50], 10, " dB"),
    people: ramp([0.1, 1, 10, 100, 1000, 10000], 1, ""),
  };

  const canvas = byId("map"), screen = canvas.getContext("2d");
  const picture = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  const view = { x: 0, y: 0, scale: 1 };  // where the corner lies, and pixels for each column

  function paint() {
    const classes = LAYERS[byId("layer").value], values = cells[byId("layer").value];
    const colours = classes.map(([, , hex]) => [1, 3, 5].map((at) => parseInt(hex.substr(at, 2), 16)));
    const image = new ImageData(columns, rows), shaded = byId("shade")?.checked;
    for (let n = 0; n < values.length; n++) {
      const grey = shaded && cells.shade[n] !== NONE ? 4 * cells.shade[n] : 245;
      let k = classes.length - 1;
      while (k >= 0 && values[n] < classes[k][0]) k--;
      for (let c = 0; c < 3; c++) image.data[4 * n + c] = k < 0 ? grey : 0.4 * grey + 0.6 * colours[k][c];
      image.data[4 * n + 3] = 255;
    }
    picture.getContext("2d").putImageData(image, 0, 0);
    byId("legend").replaceChildren(...classes.map(([, label, colour]) => {
      const item = document.createElement("li"), swatch = document.createElement("i");
      Object.assign(swatch.style, { background: colour, opacity: 0.7 });
      item.append(swatch, label);
      return item;
    }));
    draw();
  }

  const placed = (column, row) => [view.x + column * view.scale, view.y + row * view.scale * tall];

  function draw() {
    const ratio = devicePixelRatio, size = [columns * view.scale, rows * view.scale * tall];
    [canvas.width, canvas.height] = [canvas.clientWidth * ratio, canvas.clientHeight * ratio];
    screen.scale(ratio, ratio);
    Object.assign(screen, { imageSmoothingEnabled: view.scale < 4, imageSmoothingQuality: "high" });
    screen.drawImage(picture, view.x, view.y, ...size);
    for (const [kind, lines] of Object.entries(byId("outlines").checked ? data.outlines : {})) {
      screen.save();
      screen.rect(view.x, view.y, ...size);
      screen.clip();
      screen.setLineDash(kind === "border" ? [6, 3] : []);
      for (const line of lines) {
        screen.beginPath();
        for (const point of line) screen.lineTo(...placed(...point));
        screen.stroke();
      }
      screen.beginPath();
      screen.restore();
    }
    Object.assign(screen, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
    Object.assign(screen, { strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    const label = (text, x, y) => { screen.strokeText(text, x, y); screen.fillText(text, x, y); };
    for (const [mark, sites] of byId("sites").checked ? [["▲", data.broadcasts], ["●", data.interferers]] : []) {
      for (const [name, column, row] of sites) {
        const [x, y] = placed(column, row), named = sites.length <= 30 || view.scale > 4;
        label(named ? `${mark} ${name}` : mark, x - screen.measureText(mark).width / 2, y);
      }
    }
    const km = 10 ** Math.floor(Math.log10(250 * data.cellM[1] / view.scale / 1000));
    screen.fillRect(12, canvas.clientHeight - 14, 1000 * km / data.cellM[1] * view.scale, 3);
    label(`${km} km`, 12, canvas.clientHeight - 26);
  }

  function showAll() {
    view.scale = Math.min(canvas.clientWidth / columns, canvas.clientHeight / (rows * tall));
    view.x = (canvas.clientWidth - columns * view.scale) / 2;
    view.y = (canvas.clientHeight - rows * tall * view.scale) / 2;
    draw();
  }

  function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    factor = Math.min(Math.max(view.scale * factor, 0.05), 200) / view.scale;
    Object.assign(view, { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor });
    view.scale *= factor;
    draw();
  }

  function degrees(lattice, column, row) {
    const last = lattice.length - 1, y = row / rows * last, x = column / columns * last;
    const i = Math.floor(y), j = Math.floor(x);
    const along = (line) => line[j] + (x - j) * (line[j + 1] - line[j]);
    return along(lattice[i]) + (y - i) * (along(lattice[i + 1]) - along(lattice[i]));
  }

  function tell(x, y) {
    const column = Math.floor((x - view.x) / view.scale);
    const row = Math.floor((y - view.y) / view.scale / tall), n = row * columns + column;
    if (column < 0 || column >= columns || row < 0 || row >= rows) return;
    const figure = (name, unit) =>
      cells[name][n] === NONE ? "none" : `${(cells[name][n] / 10).toFixed(1)} ${unit}`;
    const [lat, lon] = [data.lat, data.lon].map((each) => degrees(each, column + 0.5, row + 0.5));
    const facts = [
      ["Position", `${lat.toFixed(4)}, ${((lon + 540) % 360 - 180).toFixed(4)}`],
      ["Verdict", FATES[cells.fate[n]]],
      ["Locations served", figure("stillServed", "%")],
      ["Without interferers", figure("served", "%")],
      ["Wanted level", figure("wanted", "dBm")],
      ["C/N", figure("snr", "dB")],
      ["Margin of signal", figure("signalMargin", "dB")],
      ["Margin of SIR", figure("sirMargin", "dB")],
      ["Strongest broadcast", data.broadcasts[cells.server[n]][0]],
    ];
    if (cells.sirMargin[n] !== NONE) facts.push(["Worst interferer", data.interferers[cells.culprit[n]][0]]);
    if (cells.people) facts.push(["People", cells.people[n].toFixed(1)]);
    byId("cell").replaceChildren(...facts.map(([name, value]) => {
      const line = document.createElement("tr");
      line.appendChild(document.createElement("th")).textContent = name;
      line.appendChild(document.createElement("td")).textContent = value;
      return line;
    }));
  }

  function move(right, down) {
    Object.assign(view, { x: view.x + right, y: view.y + down });
    draw();
  }

  let held = null;
  canvas.onpointerdown = (event) => {
    held = event;
    canvas.setPointerCapture(event.pointerId);
    tell(event.offsetX, event.offsetY);
  };
  canvas.onpointerup = canvas.onpointercancel = () => { held = null; };
  canvas.onpointermove = (event) => {
    if (held) move(event.clientX - held.clientX, event.clientY - held.clientY);
    held &&= event;
    tell(event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
  }, { passive: false });
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (!step && !factor) return;
    event.preventDefault();
    if (step) move(...step); else zoom(factor);
    tell(canvas.clientWidth / 2, canvas.clientHeight / 2);
  };
  byId("in").onclick = () => zoom(1.5);
  byId("out").onclick = () => zoom(1 / 1.5);
  byId("all").onclick = window.onresize = showAll;
  for (const control of document.querySelectorAll("select, input")) control.onchange = paint;
  paint();
  showAll();
  document.body.dataset.ready = "true";
})();
