// The bench for one shape: its form on the left, and what follows from it.

import { $, button, download, element, figure, option, svgAddress, words } from "./dom.js";
import { Faces } from "./faces.js";
import { Form } from "./form.js";
import { showAnswer, showCurve, showFatigue, showScale } from "./results.js";
import { showTab, showTabs } from "./tabs.js";
import { Viewer } from "./viewer.js";

const SOLVE = ["outline", "answer", "field", "extras"];
const TOLERANCE = { name: "tolerance", control: "number", unit: "", placeholder: "default", help: "the relative error to reach, such as 0.05%" };
const SHOWN_AFTER = 400; // ms; a quick solve needs no Cancel

export class Bench {
  viewers = [new Viewer($("whole")), new Viewer($("close"))];
  faces = new Faces();

  constructor(link, alert) {
    Object.assign(this, { link, alert });
    $("inputs").onsubmit = (event) => event.preventDefault();
    $("cancel").onclick = () => this.cancel();
    $("field").onchange = () => this.solved && this.ask(["field"]);
    $("draw-curve").onclick = () => this.ask(["curve"], { vary: $("curve-vary").value });
  }

  open(shape, values) {
    this.shape = shape;
    this.form = new Form(values, (name) => this.changed(name));
    for (const viewer of this.viewers) Object.assign(viewer, { turned: false });
    $("sketch").hidden = true;
    $("sketch").removeAttribute("src");
    this.file = null;
    this.build();
    this.changed();
  }

  build() {
    const { shape, form } = this;
    form.fields = [];
    $("fields").replaceChildren(...(shape.takesFile ? this.fileFields() : this.shapeFields()).flat().filter(Boolean));
    $("drop").hidden = Boolean(this.file);
    $("face-view").hidden = $("face-hint").hidden = !this.file;
    this.showTabs(false);
    showTab(shape.takesFile ? "Faces" : "Stress");
  }

  showTabs(contact) {
    const { takesFile, fatigue } = this.shape;
    const after = ["Stress", contact && "Contact", !takesFile && "Curve", fatigue.length && "Fatigue", "Details", "Repeat"];
    showTabs([takesFile && "Faces", ...(takesFile && !this.file ? [] : after)].filter(Boolean));
  }

  fold(title, names, ...content) {
    const open = names.some(({ name }) => this.form.values[name]);
    return element("details", { open, id: `fold-${title.split(" ")[0].toLowerCase()}` }, element("summary", {}, title), ...content);
  }

  shapeFields() {
    const { shape, form } = this;
    const row = (field) => form.row(field, { slides: true });
    const main = shape.fields.filter((field) => field.main || field.name in shape.example);
    const more = [...shape.fields.filter((field) => !main.includes(field)), TOLERANCE];
    this.kinds = element("fieldset", { class: "choices", "aria-label": "Kind of load" }, shape.loadKinds.map((kind) => element("label", {},
      element("input", { type: "radio", name: "load", checked: form.values.load === kind, onchange: () => form.set("load", kind) }), words(kind))));
    const target = { name: "target", control: "number", unit: "", help: "Kt, or under real loads the peak stress" };
    const loads = shape.loads.map((field) => ({ ...field, placeholder: field.unit === "with unit" ? "142Nm" : null }));
    return [
      element("h2", {}, "Dimensions"), main.map(row),
      shape.loadKinds.length > 0 && [element("h2", {}, "Load"), this.kinds],
      this.fold("More dimensions", more, more.map((field) => (field === TOLERANCE ? form.row(field) : row(field)))),
      this.fold("Real loads, for a stress in MPa", loads, loads.map((field) => form.row(field))),
      this.fatigueFields(),
      this.fold("Sizing", [], element("p", { class: "hint" }, "Find the dimension that gives a Kt, or under real loads a peak stress."), form.row(target),
        element("div", { class: "field" }, element("label", { for: "size-vary" }, "Vary"), element("select", { id: "size-vary" })),
        button("Find it", () => this.ask(["size"], { vary: $("size-vary").value, target: form.values.target ?? "" }), { class: "primary" })),
    ];
  }

  fatigueFields() {
    const fields = this.shape.fatigue;
    const check = () => { showTab("Fatigue"); this.ask(["fatigue"]); };
    return fields.length > 0 && this.fold("Fatigue check", fields.filter(({ name }) => name !== "yield_strength"),
      fields.map((field) => this.form.row(field, { group: "fatigue-" })), button("Check", check, { class: "primary" }));
  }

  fileFields() {
    const { shape, form, file } = this;
    const named = (name) => shape.fields.find((field) => field.name === name);
    // A drawing may have no outline until its layers are chosen, so that field does not wait for one.
    const layers = /\.dxf$/i.test(this.arriving ?? "") && form.row({ ...named("layers"), control: "text", placeholder: "all that show" });
    if (!file) return [element("h2", {}, "Your part"), element("p", { class: "hint" }, "Bring a file, click its faces to fix or load them, and solve."), layers];
    const model = { ...named("model"), choices: named("model").choices.filter((each) => each !== "solid") };
    const more = [...["file_unit", "nominal", "poisson"].map(named), ...shape.loads, TOLERANCE];
    return [
      element("h2", {}, "Your part"), element("p", { class: "line" }, element("b", {}, file.name), button("Another file", () => $("file").click())),
      file.flat && [model, named("thickness")].map((field) => form.row(field)),
      layers,
      file.bodies.length > 1 && form.row({ ...named("body"), control: "choice", choices: file.bodies.map(([number]) => number) }),
      this.faces.section(form),
      element("p", {}, button("Solve", () => this.solve(), { class: "primary", id: "solve" })),
      this.fold("More settings", [], more.map((field) => form.row(field))), this.fatigueFields(),
    ];
  }

  async bring(file) {
    try {
      const name = await this.link.upload(file);
      this.form.values = {};
      this.file = null;
      this.arriving = name;
      this.build();
      this.changed();
      this.ask(["faces"]);
    } catch (problem) {
      this.alert(problem.message);
    }
  }

  changed(name) {
    const { shape, form } = this;
    const forFatigue = shape.fatigue.some((field) => field.name === name) && !shape.loads.some((field) => field.name === name);
    form.complain(null);
    if (name === "target") return;
    this.remember();
    $("fatigue").replaceChildren();
    $("fatigue-hint").hidden = false;
    const wasSolving = this.link.pending > 0 && !this.complete;
    this.link.supersede();
    this.alert("");
    this.busy("");
    if (forFatigue && this.solved && !wasSolving) return;
    Object.assign(this, { solved: false, complete: false });
    document.body.classList.add("stale", "no-field", "no-sketch");
    $("curve").replaceChildren();
    if (this.kinds) this.kinds.disabled = shape.loads.some((field) => field.control === "number" && field.name !== "yield_strength" && form.values[field.name]);
    $("waiting").textContent = !shape.takesFile ? "" : this.file ? "Hold the part, load it, and press Solve." : "";
    if (!shape.takesFile) this.solve();
    else if (["body", "file_unit", "layers"].includes(name)) this.ask(["faces"]);
  }

  /** A browser limits how often the address may change. */
  remember() {
    clearTimeout(this.remembering);
    const { shape } = this, values = shape.takesFile ? {} : this.values();
    this.remembering = setTimeout(() => history.replaceState(null, "", `?${new URLSearchParams({ shape: shape.name, ...values })}`), 250);
  }

  close() {
    clearTimeout(this.remembering);
    this.link.supersede();
    this.busy("");
  }

  values() {
    return Object.fromEntries(Object.entries(this.form.values).filter(([name, value]) => value.length && name !== "target"));
  }

  solve() {
    $("waiting").textContent = "";
    this.ask(SOLVE);
  }

  ask(jobs, options = {}) {
    this.alert("");
    this.link.ask(jobs, { shape: this.shape.name, values: this.values(), options: { field: $("field").value, ...options } });
    this.busy("Working…");
  }

  cancel() {
    this.link.supersede();
    this.busy("");
    if (!this.solved) $("waiting").replaceChildren("Cancelled. ", button("Solve", () => this.solve()));
  }

  busy(text) {
    const show = () => {
      $("status").textContent = text;
      $("cancel").hidden = !text;
    };
    clearTimeout(this.showing);
    if (text && $("cancel").hidden) this.showing = setTimeout(show, SHOWN_AFTER);
    else show();
  }

  receive(reply) {
    if (reply.progress) {
      if (!this.solved && !$("cancel").hidden) $("waiting").textContent = `Solving: ${reply.progress}`;
      if (!$("cancel").hidden) this.busy(`Solving: ${reply.progress}`);
      return;
    }
    if (!this.link.pending) this.busy("");
    if (reply.problem) {
      const atField = this.form.complain(reply.field, reply.problem);
      if (!atField) this.alert(reply.problem);
      if (!this.solved) $("waiting").textContent = atField ? "There is no result for these inputs: see the marked field." : "There is no result.";
    } else if (reply.content) {
      download(reply.name, reply.content);
    } else {
      this.replies[reply.job](reply);
    }
  }

  outline({ sketch, ranges }) {
    if (sketch) {
      Object.assign($("sketch"), { src: svgAddress(sketch), hidden: false });
      document.body.classList.remove("no-sketch");
    }
    if (!ranges) return;
    this.form.setRanges(ranges);
    for (const list of [$("curve-vary"), $("size-vary")]) {
      const chosen = [list.value, "radius", "hole"].find((name) => name in ranges);
      list.replaceChildren(...Object.keys(ranges).map((name) => option(name, words(name))));
      if (chosen) list.value = chosen;
    }
  }

  replies = {
    outline: (reply) => this.outline(reply),
    answer: (reply) => {
      this.solved = true;
      $("waiting").textContent = "";
      showAnswer(reply, (...asked) => this.ask(...asked));
      document.body.classList.remove("stale");
      if (this.shape.takesFile) showTab("Stress");
    },
    field: (reply) => {
      showScale(reply);
      reply.panels.forEach((panel, n) => this.viewers[n].show(panel));
      document.body.classList.remove("no-field");
    },
    extras: (reply) => {
      this.complete = true;
      this.outline(reply);
      $("contact").replaceChildren(...reply.charts.flatMap((chart) => figure(...chart)));
      this.showTabs(reply.charts.length > 0);
    },
    spot: (reply) => {
      showTab("Stress");
      for (const viewer of this.viewers) viewer.markSpot(reply);
    },
    curve: showCurve,
    size: ({ name, value }) => {
      this.form.sliding = null;
      this.form.set(name, value);
    },
    fatigue: (reply) => {
      $("fatigue-hint").hidden = true;
      showFatigue(reply, (...asked) => this.ask(...asked));
    },
    faces: (reply) => {
      if (!this.file) {
        this.file = { name: this.arriving, flat: reply.panel.flat, bodies: reply.bodies };
        if (this.file.flat) this.form.values.model = "plane-stress";
        this.build();
      } else if (!this.form.values.body && String(reply.bodies) !== String(this.file.bodies)) {
        this.file.bodies = reply.bodies; // other layers have other bodies
        this.build();
      }
      this.faces.load(reply);
      $("waiting").textContent = `${reply.notes.join(" ")} Hold the part, load it, and press Solve.`;
    },
  };
}
