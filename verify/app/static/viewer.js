// A panel to turn, zoom and probe, with its marks drawn over it.

import { Camera, dot, plus } from "./camera.js";
import { element } from "./dom.js";
import { Painter } from "./painter.js";

const INK = "#1c2330", RED = "#e8112d";
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const short = (value) => String(Number(value.toPrecision(4)));

export class Viewer {
  camera = new Camera();

  constructor(box, { describe, onPick } = {}) {
    Object.assign(this, { box, onPick, describe: describe ?? ((hit) => this.valueAt(hit)) });
    [this.canvas, this.overlay] = [element("canvas"), element("canvas")];
    box.append(this.canvas, this.overlay);
    this.painter = new Painter(this.canvas);
    new ResizeObserver(() => (this.moved ? this.draw() : this.reset())).observe(box);
    box.onpointerdown = (event) => { box.setPointerCapture(event.pointerId); this.drag = { travel: 0, from: this.place(event) }; };
    box.onpointermove = (event) => (this.drag ? this.dragged(event) : this.hover(event));
    box.onpointerup = (event) => this.released(event);
    box.onpointerleave = () => { this.probe = null; this.drawMarks(); };
    box.oncontextmenu = (event) => event.preventDefault();
    box.ondblclick = () => { if (!this.onPick) this.reset(); };
    box.onkeydown = (event) => this.pressed(event);
    box.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.change(() => this.camera.zoom(1.2 ** Math.sign(event.deltaY), ...this.place(event)));
    }, { passive: false });
  }

  /** A view that the user has turned stays turned. */
  show(panel, keepView = false) {
    this.panel = panel;
    this.painter.load(panel);
    if (keepView) this.draw();
    else this.reset(this.turned && !panel.flat);
  }

  reset(keepAxes = false) {
    const { panel, camera, box } = this;
    if (!panel || !box.clientHeight) return;
    if (!keepAxes) camera.face(panel.eye, panel.up);
    camera.fit(box.clientWidth / box.clientHeight, panel.points, (panel.arrows ?? []).flatMap(({ ends }) => ends.flat(2)));
    if (panel.height) Object.assign(camera, { centre: panel.mark.at, half: panel.height / 2 });
    Object.assign(this, { moved: false, turned: keepAxes, probe: null });
    this.draw();
  }

  markSpot({ at, eye, text }) {
    const { panel } = this;
    panel.mark = { at: plus(at, panel.origin, -1), text: panel.height ? text : "" };
    panel.eye = eye ?? panel.eye;
    this.reset();
  }

  place({ clientX, clientY }) {
    const { left, top, width, height } = this.box.getBoundingClientRect();
    return [(2 * (clientX - left) - width) / height, 1 - (2 * (clientY - top)) / height];
  }

  change(act) {
    if (!this.panel) return;
    act();
    Object.assign(this, { moved: true, probe: null });
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  steer(x, y, slides) {
    this.change(() => {
      if (slides || this.panel.flat) return this.camera.move(-x, -y);
      this.turned = true;
      return this.camera.turn(1.5 * x, 1.5 * y);
    });
  }

  dragged(event) {
    const [x, y] = this.place(event), [fromX, fromY] = this.drag.from;
    this.drag = { travel: this.drag.travel + Math.hypot(x - fromX, y - fromY), from: [x, y] };
    this.steer(x - fromX, y - fromY, event.shiftKey || event.buttons > 1);
  }

  released(event) {
    const hit = this.drag?.travel < 0.02 && this.onPick && this.panel && this.camera.pick(this.panel, ...this.place(event));
    this.drag = null;
    if (hit) this.onPick(hit);
  }

  pressed(event) {
    if (event.key in KEYS) this.steer(...KEYS[event.key].map((step) => step / 8), event.shiftKey);
    else if ("+=-".includes(event.key)) this.change(() => this.camera.zoom(event.key === "-" ? 1.25 : 0.8));
    else if (event.key === "Home") this.reset();
    else return;
    event.preventDefault();
  }

  hover(event) {
    if (!this.panel) return;
    const at = this.place(event), hit = this.camera.pick(this.panel, ...at);
    this.probe = hit && { at, text: this.describe(hit) };
    this.box.dataset.probe = this.probe?.text ?? "";
    this.drawMarks();
  }

  valueAt({ corners, shares }) {
    const { points, values, origin, limits } = this.panel;
    const point = origin.map((start, axis) => start + dot(shares, corners.map((n) => points[3 * n + axis])));
    const tidy = point.map((x) => (Math.abs(x) < 1e-5 * this.camera.half ? 0 : x));
    const value = dot(shares, corners.map((n) => values[n]));
    const noise = 1e-4 * Math.max(...limits.map(Math.abs));
    return `${short(Math.abs(value) < noise ? 0 : value)} at (${tidy.map(short).join(", ")}) mm`;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.box, { axes, centre, half, depth } = this.camera;
    if (!this.panel || !height || !axes) return;
    for (const canvas of [this.canvas, this.overlay]) {
      const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
      if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    }
    this.painter.paint(axes, centre, [height / width / half, 1 / half, -1 / depth]);
    this.drawMarks();
  }

  drawMarks() {
    const { clientWidth: width, clientHeight: height } = this.box, { panel, camera } = this;
    if (!panel || !camera.axes) return;
    const pen = this.overlay.getContext("2d");
    const onScreen = ([x, y]) => [(width + x * height) / 2, ((1 - y) * height) / 2];
    const seen = (point) => onScreen(camera.project(point));
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const [centre, radius, colour] of panel.discs ?? []) disc(pen, seen(centre), (radius * height) / 2 / camera.half, colour);
    for (const { ends, colour, text } of panel.arrows ?? []) {
      for (const [tail, head] of ends) arrow(pen, seen(tail), seen(head), colour);
      if (text) label(pen, text, seen(ends[0][0]), colour, width);
    }
    ["x", "y", "z"].forEach((name, n) => {
      const along = (length) => [30 + length * camera.axes[0][n], height - 30 - length * camera.axes[1][n]];
      if (Math.abs(camera.axes[2][n]) > 0.97) return;
      arrow(pen, along(0), along(17), "#8a909c");
      pen.fillText(name, ...plus(along(24), [-3, 3]));
    });
    if (panel.mark) disc(pen, seen(panel.mark.at), 4, RED);
    if (panel.mark?.text) label(pen, panel.mark.text, seen(panel.mark.at), INK, width);
    if (panel.height) label(pen, `Close-up, ${Number((2 * camera.half).toPrecision(3))} mm high`, [0, 32], "#5a6070", width);
    if (this.probe) label(pen, this.probe.text, onScreen(this.probe.at), INK, width);
    if (!this.painter.gl) label(pen, "This browser has no WebGL: download the picture instead.", [0, height / 2], RED, width);
  }
}

function disc(pen, [x, y], radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

function arrow(pen, [x, y], [toX, toY], colour) {
  const angle = Math.atan2(toY - y, toX - x);
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.6, lineJoin: "round" });
  pen.beginPath();
  pen.moveTo(x, y);
  pen.lineTo(toX, toY);
  for (const side of [-0.35, 0.35]) pen.lineTo(toX - 6 * Math.cos(angle + side), toY - 6 * Math.sin(angle + side));
  pen.lineTo(toX, toY);
  pen.stroke();
  pen.fill();
}

function label(pen, text, [x, y], colour, room) {
  pen.font = "13px system-ui, sans-serif";
  const width = pen.measureText(text).width + 10, left = Math.max(4, Math.min(x + 8, room - width - 4)), top = Math.max(4, y - 28);
  pen.fillStyle = "#ffffffe8";
  pen.fillRect(left, top, width, 20);
  pen.fillStyle = colour;
  pen.fillText(text, left + 5, top + 14);
}
