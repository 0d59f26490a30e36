"use strict";
// A map on a canvas, for the mouse, for fingers and for the keyboard. A point on the map is
// [column, row], and a point on the canvas is [x, y].
globalThis.MapView = class {
  static GREY = 216;
  static UNDER_THE_STEPS = [255, 252, 235];
  static TAP_PIXELS = 5;
  shown = { layer: null, relief: true, outlines: true, sites: true };
  cursor = null;  // It is drawn for a finger and for the keyboard, which have no pointer.
  tip = "";
  #corner = [0, 0];
  #scale = 1;  // in pixels for each column
  #picture = document.createElement("canvas");
  #pointers = new Map();
  #travelled = 0;
  #drag = null;

  constructor(canvas) {
    this.canvas = canvas;
    canvas.onpointerdown = (event) => this.#press(event);
    canvas.onpointermove = (event) => this.#slide(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#lift(event);
    canvas.onkeydown = (event) => { if (this.data && this.onKey(event)) event.preventDefault(); };
    canvas.onfocus = () => { if (this.data && canvas.matches(":focus-visible")) this.pointAt(this.#cursorOrMiddle()); };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, [event.offsetX, event.offsetY]);
    }, { passive: false });
    addEventListener("resize", () => { if (canvas.clientWidth !== this.#fittedWidth) this.showAll(); else this.draw(); });
  }

  #fittedWidth = 0;

  // A page overrides these four. `grab` may return an object with `move(point)` and `drop(point)`.
  onPoint(point) {}
  onPick(point) {}
  grab(point) { return null; }
  drawOver(screen) {}

  // It tells whether points on the last map still mean the same on this one.
  async load(data) {
    const count = data.shape[0] * data.shape[1];
    async function unpacked(text) {
      const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
      const planes = new Uint8Array(await new Response(stream).arrayBuffer());
      return new Float32Array(planes.map((_, n) => planes[(n & 3) * count + (n >> 2)]).buffer);
    }
    const fields = await Promise.all(data.fields.map(async (each) => ({ ...each, tenths: await unpacked(each.values) })));
    const shade = data.shade && await unpacked(data.shade);
    const extent = (each) => JSON.stringify(each && [each.shape, each.lat, each.lon]);
    const isSameGround = extent(this.data) === extent(data);
    this.data = { ...data, fields, shade };
    [this.rows, this.columns] = data.shape;
    this.tall = data.cellM[0] / data.cellM[1];
    this.paint();
    if (!isSameGround) {
      this.cursor = null;
      this.showAll();
    }
    return isSameGround;
  }

  get field() { return this.data.fields.find(({ key }) => key === this.shown.layer) ?? this.data.fields[0]; }

  // Grey is kept for the first verdict, so a cell under a figure's first step is cream.
  paint() {
    const { steps, tenths, names } = this.field, { shade } = this.data, { GREY, UNDER_THE_STEPS } = MapView;
    const colours = this.field.colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.substr(at, 2), 16)));
    const image = new ImageData(this.columns, this.rows), shaded = shade && this.shown.relief;
    for (let n = 0; n < tenths.length; n++) {
      const grey = shaded && shade[n] >= 0 ? 4 * shade[n] : GREY;
      let k = steps.length - 1;
      while (k >= 0 && !(tenths[n] / 10 >= steps[k])) k--;
      for (let c = 0; c < 3; c++) {
        const under = names.length ? grey : 0.15 * grey + 0.85 * UNDER_THE_STEPS[c];
        image.data[4 * n + c] = k < 0 ? under : 0.4 * grey + 0.6 * colours[k][c];
      }
      image.data[4 * n + 3] = 255;
    }
    Object.assign(this.#picture, { width: this.columns, height: this.rows }).getContext("2d").putImageData(image, 0, 0);
    this.draw();
  }

  fillLegend(list) {
    const { steps, names, colours, unit } = this.field, { GREY, UNDER_THE_STEPS } = MapView;
    const amount = (step) => `${step.toLocaleString("en")} ${unit}`.trim();
    const entries = steps.map((step, k) => [names[step] ?? `from ${amount(step)}`, `color-mix(in srgb, ${colours[k]} 60%, rgb(${GREY} ${GREY} ${GREY}))`]);
    entries.unshift(names.length ? [names[0], `rgb(${GREY} ${GREY} ${GREY})`] : [`under ${amount(steps[0])}, or not known`, `rgb(${UNDER_THE_STEPS})`]);
    list.replaceChildren(...entries.map(([label, colour]) => {
      const item = document.createElement("li"), swatch = document.createElement("i");
      swatch.style.background = colour;
      item.append(swatch, label);
      return item;
    }));
  }

  placed([column, row]) { return [this.#corner[0] + column * this.#scale, this.#corner[1] + row * this.#scale * this.tall]; }

  #under([x, y]) { return [(x - this.#corner[0]) / this.#scale, (y - this.#corner[1]) / this.#scale / this.tall]; }

  pixelsBetween(one, other) {
    const [a, b] = [this.placed(one), this.placed(other)];
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  }

  // The nearest of some kinds of site, as [name, column, row, facts], if it is under a fingertip.
  siteNear(point, firstKind) {
    const away = (site) => this.pixelsBetween(site.slice(1, 3), point);
    const sites = this.shown.sites ? this.data.sites.slice(firstKind).flat() : [];
    return sites.filter((site) => away(site) < 10).sort((a, b) => away(a) - away(b))[0];
  }

  cellAt([column, row]) {
    const inside = column >= 0 && column < this.columns && row >= 0 && row < this.rows;
    return inside ? Math.floor(row) * this.columns + Math.floor(column) : null;
  }

  degrees([column, row]) {
    const last = this.data.lat.length - 1, y = row / this.rows * last, x = column / this.columns * last;
    const [i, j] = [y, x].map((at) => Math.min(Math.max(Math.floor(at), 0), last - 1));
    const along = (line) => line[j] + (x - j) * (line[j + 1] - line[j]);
    const [lat, lon] = [this.data.lat, this.data.lon].map((each) => along(each[i]) + (y - i) * (along(each[i + 1]) - along(each[i])));
    return [lat, (lon + 540) % 360 - 180];
  }

  draw() {
    if (!this.data) return;
    const { canvas, data } = this, screen = canvas.getContext("2d"), [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const frame = [...this.#corner, this.columns * this.#scale, this.rows * this.#scale * this.tall];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    screen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(screen, { imageSmoothingEnabled: this.#scale < 4, imageSmoothingQuality: "high", lineJoin: "round" });
    Object.assign(screen, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
    screen.drawImage(this.#picture, ...frame);
    screen.save();
    screen.rect(...frame);
    screen.clip();
    for (const [kind, lines] of Object.entries(this.shown.outlines ? data.outlines : {})) {
      for (const line of lines) this.drawLine(screen, line, { dash: kind === "border" ? [6, 3] : [] });
    }
    this.drawLine(screen, data.route, { width: 2 });
    screen.restore();
    for (const [kind, sites] of (this.shown.sites ? data.sites : []).entries()) {
      const mark = "▲●■✖◇"[kind], named = sites.length <= 30 || this.#scale > 4;
      for (const [name, ...at] of sites) {
        const [x, y] = this.placed(at);
        this.drawLabel(screen, named ? `${mark} ${name}` : mark, x - screen.measureText(mark).width / 2, y);
      }
    }
    this.drawOver(screen);
    const km = 10 ** Math.floor(Math.log10(250 * data.cellM[1] / this.#scale / 1000));
    screen.fillRect(12, height - 14, 1000 * km / data.cellM[1] * this.#scale, 3);
    this.drawLabel(screen, km < 1 ? `${Math.round(1000 * km)} m` : `${km.toLocaleString("en")} km`, 12, height - 26);
    if (this.cursor) this.#drawCursor(screen);
  }

  drawLine(screen, points, { width = 1, dash = [], colour = "black" }) {
    screen.save();
    Object.assign(screen, { lineWidth: width, strokeStyle: colour }).setLineDash(dash);
    screen.beginPath();
    for (const point of points) screen.lineTo(...this.placed(point));
    screen.stroke();
    screen.restore();
  }

  drawLabel(screen, text, x, y) {
    Object.assign(screen, { strokeStyle: "white", fillStyle: "black", lineWidth: 3 });
    screen.strokeText(text, x, y);
    screen.fillText(text, x, y);
  }

  #drawCursor(screen) {
    const [x, y] = this.placed(this.cursor), cross = new Path2D(`M${x - 14},${y}h10m8,0h10M${x},${y - 14}v10m0,8v10`);
    for (const [strokeStyle, lineWidth] of [["white", 5], ["black", 2]]) Object.assign(screen, { strokeStyle, lineWidth }).stroke(cross);
    if (!this.tip) return;
    const width = screen.measureText(this.tip).width + 12, left = Math.max(Math.min(x - width / 2, this.canvas.clientWidth - width), 0);
    const top = y > 44 ? y - 42 : y + 20;
    Object.assign(screen, { fillStyle: "#222" }).fillRect(left, top, width, 22);
    Object.assign(screen, { fillStyle: "white" }).fillText(this.tip, left + 6, top + 11);
  }

  showAll() {
    if (!this.data) return;
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.#fittedWidth = width;
    this.#scale = Math.min(width / this.columns, height / (this.rows * this.tall));
    this.#corner = [(width - this.columns * this.#scale) / 2, (height - this.rows * this.tall * this.#scale) / 2];
    this.draw();
  }

  zoom(factor, about = this.#middle) {
    factor = Math.min(Math.max(this.#scale * factor, 0.05), 200) / this.#scale;
    this.#corner = this.#corner.map((at, n) => about[n] + (at - about[n]) * factor);
    this.#scale *= factor;
    this.draw();
  }

  #pan(by) { this.#corner = this.#corner.map((at, n) => at + by[n]); }

  get #middle() { return [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]; }

  #cursorOrMiddle() { return this.cursor ?? this.#under(this.#middle); }

  // The map follows a cursor that would leave the canvas.
  pointAt(point) {
    this.cursor = point;
    this.#pan(this.placed(point).map((at, n) => Math.min(Math.max(at, 16), 2 * this.#middle[n] - 16) - at));
    this.onPoint(point);
    this.draw();
  }

  // The points that the key N goes through.
  get stops() { return this.shown.sites ? this.data.sites.flat().map((site) => site.slice(1, 3)) : []; }

  #stop = -1;

  onKey({ key, shiftKey, ctrlKey, altKey, metaKey }) {
    if (ctrlKey || altKey || metaKey) return false;
    const cursor = this.#cursorOrMiddle(), at = this.placed(cursor), pixels = shiftKey ? 2 : 20;
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[key];
    if (step) this.pointAt(this.#under(at.map((own, n) => own + pixels * step[n])));
    else if (factor) this.zoom(factor, at);
    else if (key.toLowerCase() === "n" && this.stops.length) this.pointAt(this.stops[++this.#stop % this.stops.length]);
    else if (key === "Home") this.showAll();
    else if (key === "Enter" || key === " ") this.onPick(cursor);
    else return false;
    return true;
  }

  #press(event) {
    if (!this.data || event.button) return;
    const at = [event.offsetX, event.offsetY];
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, at);
    const isFirst = this.#pointers.size === 1;
    this.#travelled = isFirst ? 0 : Infinity;
    this.#drag?.move(null);
    this.#drag = isFirst ? this.grab(this.#under(at)) : null;
  }

  // With two fingers, the map stays under both: it follows their middle, and grows with their gap.
  #slide(event) {
    if (!this.data) return;
    const at = [event.offsetX, event.offsetY], before = this.#pointers.get(event.pointerId);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    const needsDrawing = before || this.cursor;
    if (event.pointerType !== "touch") {
      this.cursor = null;
      this.onPoint(this.#under(at));
    }
    if (before) {
      this.#pointers.set(event.pointerId, at);
      const by = at.map((own, n) => own - before[n]), gap = (one) => Math.hypot(one[0] - other[0], one[1] - other[1]) || 1;
      this.#travelled += Math.hypot(...by);
      if (this.#drag) this.#drag.move(this.#under(at));
      else this.#pan(other ? by.map((own) => own / 2) : by);
      if (other) this.zoom(gap(at) / gap(before), at.map((own, n) => (own + other[n]) / 2));
    }
    if (needsDrawing) this.draw();
  }

  #lift(event) {
    if (!this.#pointers.delete(event.pointerId)) return;
    const point = this.#under([event.offsetX, event.offsetY]), drag = this.#drag;
    const isTap = this.#travelled < MapView.TAP_PIXELS, isMeant = event.type === "pointerup";
    this.#drag = null;
    if (isMeant && !isTap) drag?.drop(point); else drag?.move(null);
    if (isMeant && isTap) {
      if (event.pointerType !== "mouse") this.pointAt(point);
      this.onPick(point);
    }
    this.draw();
  }
};
