// The tabs over the views.

import { $, button } from "./dom.js";

let names = [];
let current = "";

export function showTabs(wanted) {
  if (wanted.join() === names.join()) return;
  names = wanted;
  $("tabs").replaceChildren(...names.map((name) => button(name, () => showTab(name), { role: "tab" })));
  showTab(names.includes(current) ? current : names[0]);
}

export function showTab(name) {
  current = name;
  for (const tab of $("tabs").children) tab.setAttribute("aria-selected", tab.textContent === name);
  for (const view of document.querySelectorAll("[data-view]")) view.hidden = view.dataset.view !== name;
}
