// Supports and loads, put on the faces that the user clicks.

import { $, button, element, option } from "./dom.js";
import { Viewer } from "./viewer.js";

const PLAIN = ["#c6ccd6", "#b4bcc9", "#d6dae1"];
const COLOURS = { chosen: "#ffd23f", fix: "#0072b2", slide: "#56b4e9", mirror: "#009e73", apply: "#d55e00", notch: "#cc79a7" };
const STOPS = [...PLAIN, ...Object.values(COLOURS)];
// Each action's input, its words, and for a load an example of its size.
const ACTIONS = {
  fix: ["fix", "Fix"],
  force: ["apply", "Force", "0,0,-500N"],
  moment: ["apply", "Moment", "0,20Nm,0"],
  pressure: ["apply", "Pressure", "20"],
  bearing: ["apply", "Bearing load", "2kN,0,0"],
  slide: ["slide", "Slide, without friction"],
  mirror: ["mirror", "Mirror plane"],
  notch: ["notch", "Look only here"],
};
const ROLES = Object.keys(COLOURS).slice(1);

export class Faces {
  chosen = new Set();

  constructor() {
    const faceOf = ({ triangle }) => this.panel.faces[triangle];
    this.viewer = new Viewer($("face-view"), { describe: (hit) => this.names.get(faceOf(hit)), onPick: (hit) => this.toggle(faceOf(hit)) });
  }

  /** The part of the form that lists and adds them. */
  section(form) {
    this.form = form;
    this.list = element("ul", { class: "conditions" });
    this.picked = element("p", { class: "hint", id: "chosen" });
    this.picker = element("select", { id: "in-face", onchange: ({ target }) => { this.toggle(Number(target.value)); target.value = ""; } });
    const size = element("input", { id: "in-size", type: "text", onkeydown: ({ key }) => key === "Enter" && add() });
    const row = (text, control) => element("div", { class: "field wide" }, element("label", { for: control.id }, text), control);
    const sizeRow = row("Size", size);
    const explain = () => {
      const example = ACTIONS[action.value][2];
      sizeRow.hidden = !example;
      size.placeholder = `such as ${example}`;
    };
    const action = element("select", { id: "in-action", onchange: explain }, Object.entries(ACTIONS).map(([key, [, text]]) => option(key, text)));
    const add = () => this.add(action.value, size.value.trim());
    const problem = element("div", { class: "problem", role: "alert" });
    for (const name of ROLES) form.fields.push({ name, input: this.list, problem: problem.cloneNode() });
    this.problem = problem;
    explain();
    return [element("h2", {}, "Supports and loads"), this.list, form.fields.slice(-ROLES.length).map((field) => field.problem),
      row("Faces", this.picker), this.picked, row("Action", action), sizeRow, problem, button("Add", add, { id: "add" })].flat();
  }

  load({ panel, faces }) {
    Object.assign(this, { panel, names: new Map(faces) });
    this.chosen.clear();
    this.picker.replaceChildren(option("", "click the part, or choose"), ...faces.map(([number, text]) => option(number, text)));
    this.refresh(false);
  }

  toggle(number) {
    if (!this.chosen.delete(number)) this.chosen.add(number);
    this.refresh();
  }

  add(key, size) {
    const [role, , example] = ACTIONS[key];
    this.problem.textContent = !this.chosen.size ? "No face is chosen: click one first."
      : example && !size ? `A ${key} needs its size: give one such as ${example}.` : "";
    if (this.problem.textContent) return;
    const text = [...this.chosen].join("+") + (example ? `: ${key} ${size}` : "");
    this.chosen.clear();
    this.replace(role, [...(this.form.values[role] ?? []), text]);
  }

  replace(role, entries) {
    this.form.values[role] = entries;
    this.form.onChange(role);
    this.refresh();
  }

  refresh(keepView = true) {
    const stop = (role) => STOPS.indexOf(COLOURS[role]), shades = new Map(), items = [];
    for (const role of ROLES) {
      (this.form.values[role] ?? []).forEach((text, index, all) => {
        for (const number of text.split(":")[0].split("+")) shades.set(Number(number), stop(role));
        const remove = button("×", () => this.replace(role, all.toSpliced(index, 1)), { "aria-label": `Remove ${role} ${text}` });
        items.push(element("li", {}, `${role} ${text}`, remove));
        items.at(-1).style.borderColor = COLOURS[role];
      });
    }
    for (const number of this.chosen) shades.set(number, stop("chosen"));
    this.list.replaceChildren(...items);
    this.picked.textContent = this.chosen.size ? `Chosen: ${[...this.chosen].map((n) => this.names.get(n)).join("; ")}` : "";
    const { faces } = this.panel;
    const values = new Float32Array(3 * faces.length).map((_, i) => shades.get(faces[(i / 3) | 0]) ?? faces[(i / 3) | 0] % PLAIN.length);
    this.viewer.show({ ...this.panel, values, stops: STOPS, limits: [0, STOPS.length - 1] }, keepView);
  }
}
