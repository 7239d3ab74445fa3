// Elements from data. Text only ever becomes text nodes, and pictures only ever images.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return node;
}

export const button = (text, onclick, attributes = {}) => element("button", { type: "button", onclick, ...attributes }, text);
export const option = (value, text = value) => element("option", { value }, text);
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll(/[_-]/g, " ");
export const svgAddress = (svg) => `data:image/svg+xml,${encodeURIComponent(svg)}`;
export const notes = (texts) => texts.map((text) => element("p", { class: "note" }, text));

export function figure(svg, caption) {
  return [element("img", { src: svgAddress(svg), alt: caption }), element("p", { class: "hint" }, caption)];
}

export function table({ title, header, rows }) {
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, title && element("caption", {}, title), header.length ? row("th", header) : null,
    rows.map((cells) => row("td", cells)));
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
