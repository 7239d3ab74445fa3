// The fields of a shape, from its declarations.

import { element, option, words } from "./dom.js";

const STEPS = 200;
const LONGEST = { table: 20000, other: 200 };

export class Form {
  fields = [];

  constructor(values, onChange) {
    Object.assign(this, { values, onChange });
  }

  set(name, value) {
    this.values[name] = value;
    for (const field of this.fields.filter((each) => each.name === name)) {
      if (field.input.type === "checkbox") field.input.checked = value === "true";
      else if (field.input.value !== value) field.input.value = value;
    }
    this.onChange(name);
  }

  row(declared, { slides = false, group = "" } = {}) {
    const { name, control, unit, help } = declared;
    const id = `${group}in-${name}`;
    const field = { name, input: this.control(declared, id), problem: element("div", { class: "problem", id: `${id}-problem`, role: "alert" }) };
    field.input.setAttribute("aria-describedby", field.problem.id);
    if (slides && control === "number") field.slider = this.slider(field);
    this.fields.push(field);
    return element("div", { class: `field ${control}`, title: help },
      element("label", { for: id }, words(name)), field.input,
      control === "number" && element("span", { class: "unit" }, unit), field.slider,
      control === "table" && element("div", { class: "help" }, "A corner in each row: z, diameter, fillet. Type it, or paste it from a spreadsheet."),
      field.problem);
  }

  control({ name, control, choices, default: usual, placeholder }, id) {
    const value = this.values[name] ?? "";
    const oninput = ({ target }) => this.set(name, control === "switch" ? (target.checked ? "true" : "") : target.value);
    if (control === "switch") return element("input", { id, oninput, type: "checkbox", checked: value === "true" });
    const input = control === "choice"
      ? element("select", { id, oninput }, option("", usual ?? "–"), choices.filter((each) => each !== usual).map((each) => option(each)))
      : control === "table"
        ? element("textarea", { id, oninput, spellcheck: "false", maxlength: LONGEST.table })
        : element("input", { id, oninput, type: "text", placeholder: placeholder ?? usual, maxlength: LONGEST.other });
    input.value = value === usual ? "" : value;
    return input;
  }

  slider(field) {
    const oninput = ({ target }) => {
      const { low, high, log } = field.range;
      const share = target.value / STEPS;
      const value = log ? low * (high / low) ** share : low + share * (high - low);
      this.sliding = field;
      this.set(field.name, String(Number(value.toPrecision(high - low < 0.3 * Math.abs(value) ? 4 : 3))));
      target.setAttribute("aria-valuetext", field.input.value);
    };
    field.input.addEventListener("input", () => { this.sliding = null; });
    return element("input", { type: "range", min: 0, max: STEPS, oninput, disabled: true, id: `slide-${field.name}`, "aria-label": `${words(field.name)}, slider` });
  }

  /** The slider in hand keeps its range, or it would run away under the pointer. */
  setRanges(ranges) {
    for (const field of this.fields.filter((each) => each.slider && each !== this.sliding)) {
      field.range = ranges[field.name];
      field.slider.disabled = !field.range;
      if (!field.range) continue;
      const { low, high, log, value } = field.range;
      field.slider.value = STEPS * (log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low));
    }
  }

  /** Shows the sentence at its field, and says whether there is such a field. */
  complain(name, text) {
    const named = this.fields.filter((each) => each.name === name);
    const field = named.find((each) => each.input.checkVisibility()) ?? named[0];
    for (const each of this.fields) {
      each.problem.textContent = each === field ? text : "";
      each.input.setAttribute("aria-invalid", each === field);
    }
    field?.input.closest("details")?.setAttribute("open", "");
    field?.problem.scrollIntoView({ block: "nearest" });
    return Boolean(field);
  }
}
