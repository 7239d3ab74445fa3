// The worker's replies, as parts of the page.

import { $, button, download, element, figure, notes, table } from "./dom.js";

const FILES = { "command.sh": "Command", "solve.py": "Python", "case.toml": "Case file, for kt verify", "outline.csv": "The outline that the command reads" };

export function showAnswer(answer, ask) {
  const spots = answer.spots.map((text, spot) => button(`${spot + 1}. ${text}`, () => {
    spots.forEach((each, n) => each.setAttribute("aria-pressed", n === spot));
    ask(["spot"], { spot });
  }, { "aria-pressed": String(spot === 0) }));
  $("result").replaceChildren(element("div", {},
    element("h2", { id: "answer-name" }, answer.name),
    element("p", {}, element("span", { id: "number" }, answer.number), " ", element("span", { id: "bar" }, answer.bar)),
    element("p", { class: answer.converged ? "good" : "bad" }, answer.state),
    element("p", { class: "hint" }, `${answer.meaning}. ${answer.where}`),
    spots.length > 0 && [element("h2", {}, "Hot spots"), element("div", { class: "spots" }, spots)],
    answer.formulas.length > 0 && [element("h2", {}, "Formulas against it"), element("table", { id: "formulas" }, answer.formulas.map(formulaRow))],
    answer.notes.length > 0 && [element("h2", {}, "Notes"), ...notes(answer.notes)],
    element("h2", {}, "Take it away"),
    element("p", {}, button("Report", () => ask(["report"])), " ", button("Picture", () => ask(["picture"])))));
  $("details").replaceChildren(...answer.tables.map(table));
  $("repeat").replaceChildren(...Object.entries(answer.repeat).flatMap(([name, text]) => [
    element("p", { class: "line" }, element("b", {}, FILES[name]),
      button("Copy", () => navigator.clipboard.writeText(text), { "aria-label": `Copy ${name}` }),
      button("Save", () => download(name, text), { "aria-label": `Save ${name}` })),
    element("pre", { "data-file": name }, text)]));
}

function formulaRow({ name, kt, deviation, unsafe, inRange, about }) {
  return element("tr", { title: about },
    element("td", {}, name, !inRange && element("small", {}, "out of its range")),
    element("td", {}, kt),
    element("td", { class: unsafe && "bad" }, deviation, unsafe && element("small", { class: "bad" }, "unsafe")));
}

export function showScale({ label, ticks, panels }) {
  $("scale-label").textContent = label;
  $("scale-bar").style.background = `linear-gradient(to right, ${panels[0].stops.join()})`;
  $("scale-ticks").replaceChildren(...ticks.map((tick) => element("span", {}, tick)));
}

export function showCurve({ chart }) {
  $("curve").replaceChildren(...figure(chart, "Each dot is a converged solve. A formula is dashed outside its range, and unsafe where it lies more than 1% below the solution."));
}

export function showFatigue(found, ask) {
  $("fatigue").replaceChildren(
    element("p", { class: found.good ? "good" : "bad", id: "verdict" }, found.verdict),
    element("p", {}, button("Calculation sheet", () => ask(["sheet"]))),
    ...found.tables.map(table), ...figure(found.chart, "The part lasts if its point lies below a method's line."), ...notes(found.notes));
}
