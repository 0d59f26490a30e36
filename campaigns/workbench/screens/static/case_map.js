// The shared map view, with radios that can be dragged and areas that can be drawn.
const GRIP_PIXELS = 14, NAMED_GRIPS = 4, RADIO_COLOUR = "#4b1d8e";
const rounded = (degrees) => degrees.map((each) => Number(each.toFixed(5)));

class CaseView extends MapView {
  held = null;  // a radio that is being moved, as { radio, grip, at, to, offset, scene }
  dropped = null;  // The same stays where it was put, until the server sends the next map.
  corners = [];
  picked = null;

  constructor(canvas, owner) {
    super(canvas);
    this.owner = owner;
    // Whatever is done in the forms meanwhile may renumber the radios.
    canvas.onblur = () => { this.held = null; this.draw(); };
  }

  gripNear(point) {
    const all = this.data.radios.flatMap((each, radio) => each.grips.map((at, grip) => ({ radio, grip, at })));
    const away = ({ radio, at }) => this.pixelsBetween(this.shifted(radio, at), point);
    const near = all.filter((each) => away(each) < GRIP_PIXELS).sort((a, b) => away(a) - away(b))[0];
    if (!near || !this.owner.editable || this.owner.tool) return null;
    const to = this.shifted(near.radio, near.at);
    return { ...near, to, scene: this.data.number, offset: to.map((own, n) => own - point[n]) };
  }

  shifted(radio, point) {
    const move = [this.held, this.dropped].find((each) => each?.radio === radio);
    return move ? point.map((own, n) => own + move.to[n] - move.at[n]) : point;
  }

  carry(point) { this.held.to = point.map((own, n) => own + this.held.offset[n]); }

  drop(point) {
    this.carry(point);
    const { radio, grip, to, scene } = this.dropped = this.held;
    this.held = null;
    this.owner.$emit("moved", { radio, grip, position: rounded(this.degrees(to)), scene });
  }

  grab(point) {
    this.held = this.gripNear(point);
    return this.held && {
      move: (to) => { if (to && this.held) this.carry(to); else this.held = null; },
      drop: (to) => this.held && this.drop(to),
    };
  }

  onPoint(point) {
    const cell = this.cellAt(point), [lat, lon] = this.degrees(point), grip = !this.held && this.gripNear(point);
    const verdict = cell === null ? "Outside the map" : this.field.names[this.field.tenths[cell] / 10];
    const name = grip ? this.data.radios[grip.radio].name : this.siteNear(point, 0)?.[0];
    if (this.held && this.cursor) this.carry(point);
    this.canvas.style.cursor = grip ? "grab" : "";
    this.owner.reading = `${name ? `${name}, at ` : ""}${lat.toFixed(4)}, ${lon.toFixed(4)}. Its cell: ${verdict}.`;
  }

  onPick(point) {
    const { tool, editable } = this.owner;
    if (tool?.kind === "place") this.owner.$emit("placed", { position: rounded(this.degrees(point)), scene: this.data.number });
    else if (tool && this.corners.length > 2 && this.pixelsBetween(this.corners[0], point) < GRIP_PIXELS) this.finish();
    else if (tool) this.corners.push(point);
    else if (editable) {
      const town = this.siteNear(point, 2);
      this.picked = town?.slice(1, 3) ?? point;
      this.owner.$emit("picked", { position: rounded(this.degrees(this.picked)), town: town?.[0] ?? null });
    }
    this.draw();
  }

  finish() { this.owner.$emit("drawn", { corners: this.corners.map((each) => rounded(this.degrees(each))) }); }

  get stops() { return [...this.data.radios.flatMap((each, radio) => each.grips.map((at) => this.shifted(radio, at))), ...super.stops]; }

  onKey(event) {
    const isEnter = event.key === "Enter" || event.key === " ";
    if (event.key === "Escape") {
      this.held = null;
      this.owner.$emit("left");
    } else if (event.key.toLowerCase() === "f" && this.owner.tool?.kind === "draw" && !event.ctrlKey) this.finish();
    else if (isEnter && this.held) this.drop(this.cursor);
    else if (!(isEnter && this.cursor && (this.held = this.gripNear(this.cursor)))) return super.onKey(event);
    this.draw();
    return true;
  }

  drawOver(screen) {
    const dot = (point, pixels, fillStyle) => {
      const circle = new Path2D();
      circle.arc(...this.placed(point), pixels, 0, 2 * Math.PI);
      Object.assign(screen, { fillStyle, strokeStyle: "white", lineWidth: 2 });
      screen.fill(circle);
      screen.stroke(circle);
    };
    const outline = (points, dash) => {
      this.drawLine(screen, points, { width: 3.5, colour: "white" });
      this.drawLine(screen, points, { width: 2, dash, colour: RADIO_COLOUR });
    };
    if (this.picked) dot(this.picked, 5, "#0072b2");
    this.data.radios.forEach(({ name, lines, grips, isArea }, radio) => {
      const moved = (points) => points.map((point) => this.shifted(radio, point));
      for (const line of lines) outline(moved(line), isArea ? [7, 4] : [2, 3]);
      for (const grip of moved(grips)) dot(grip, this.held?.radio === radio ? 11 : 8, RADIO_COLOUR);
      for (const [x, y] of moved(grips).slice(0, NAMED_GRIPS).map((each) => this.placed(each))) this.drawLabel(screen, name, x + 12, y);
    });
    outline(this.corners, []);
    for (const corner of this.corners) dot(corner, 4, RADIO_COLOUR);
    screen.fillStyle = "black";
  }
}

export default {
  template: `
    <div class="map">
      <div v-if="tool" class="tool row" role="status">
        <span>{{ tool.words }}</span>
        <button v-if="tool.kind === 'draw'" type="button" @click="view.finish()">Finish</button>
        <button type="button" @click="$emit('left')">Cancel</button>
      </div>
      <div class="sheet">
        <canvas ref="canvas" class="dated" tabindex="0" role="application" aria-label="The map" :aria-description="keys"></canvas>
        <p v-if="!scene" class="empty">The map appears once a service has its sites.</p>
        <div v-else class="zoom">
          <button type="button" aria-label="Zoom in" @click="view.zoom(1.5)">+</button>
          <button type="button" aria-label="Zoom out" @click="view.zoom(1 / 1.5)">&minus;</button>
          <button type="button" @click="view.showAll()">All</button>
        </div>
      </div>
      <ul ref="legend" class="legend"></ul>
      <template v-if="scene">
        <p class="help">▲ broadcast, <span class="radio">●</span> radio, ■ town not affected, ✖ town affected, ◇ other town. {{ scene.credit }}</p>
        <p class="reading" aria-live="polite">{{ reading }}</p>
        <p class="help">{{ editable ? "Drag a radio to move it, and click a place for its link budget." : "" }} {{ keys }}</p>
      </template>
    </div>`,
  props: ["scene", "tool", "editable"],
  emits: ["moved", "placed", "drawn", "picked", "left"],
  data: () => ({ reading: "" }),
  computed: {
    keys() {
      const moving = " Enter takes up a radio, puts it down, or picks a place.";
      return `Arrow keys move the cursor, finely with Shift, and N takes it to the next radio or town.${this.editable ? moving : ""}`;
    },
  },
  mounted() {
    this.view = this.$refs.canvas.view = new CaseView(this.$refs.canvas, this);
    this.loading = Promise.resolve();
    this.load();
  },
  watch: {
    "scene.number"() { this.load(); },
    "tool.words"(words) {
      this.view.corners = [];
      this.view.draw();
      if (words) this.$nextTick(() => { this.$el.scrollIntoView({ block: "nearest" }); this.$refs.canvas.focus(); });
    },
  },
  methods: {
    // Each waits for the one before, so that a slow map never replaces a later one.
    load() {
      const scene = Vue.toRaw(this.scene);
      if (!scene) return;
      this.loading = this.loading.then(async () => {
        if (!await this.view.load(scene)) Object.assign(this.view, { held: null, picked: null, corners: [] });
        this.putBack();
        this.view.fillLegend(this.$refs.legend);
      });
    },
    putBack() {
      this.view.dropped = null;
      this.view.draw();
    },
  },
};
