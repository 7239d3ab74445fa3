// The gallery, and which shape the address names.

import { Bench } from "./bench.js";
import { $, element, words } from "./dom.js";
import { Link } from "./link.js";

const families = await (await fetch("shapes.json")).json();
const shapes = families.flatMap((family) => family.shapes);
const own = shapes.find((shape) => shape.takesFile);
const tagline = $("title").textContent;
let lost = "";

const link = new Link((reply) => bench.receive(reply), (reason) => {
  lost = reason || "The server has stopped: start kt app, and load this page again.";
  alert("");
});
const bench = new Bench(link, alert);

function alert(text) {
  $("alert").textContent = lost || text;
  $("alert").hidden = !(lost || text);
}

function card(shape) {
  const picture = shape.takesFile
    ? element("div", { class: "file" }, "Drop a file")
    : element("img", { src: `sketches/${shape.name}.svg`, alt: "" });
  return element("a", { class: "card", href: `?shape=${shape.name}`, onclick: follow },
    picture, element("b", {}, shape.takesFile ? "Your own part" : words(shape.name)), element("span", {}, shape.brief));
}

function follow(event) {
  if (event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(event.currentTarget.href);
}

function go(address) {
  history.pushState(null, "", address);
  route();
}

function route() {
  const { shape: name, ...values } = Object.fromEntries(new URLSearchParams(location.search));
  const shape = shapes.find((each) => each.name === name);
  bench.close();
  alert(name && !shape ? `There is no shape called “${name}”: choose one below.` : "");
  $("gallery").hidden = Boolean(shape);
  $("bench").hidden = $("all-shapes").hidden = !shape;
  $("title").textContent = !shape ? tagline : shape.takesFile ? `Your own part: ${shape.brief}` : `${words(name)}: ${shape.brief}`;
  document.title = shape ? `${words(name)} · kt-verify` : "kt-verify";
  if (shape) {
    bench.open(shape, shape.takesFile || !Object.keys(values).length ? { ...shape.example } : values);
  } else if (!$("gallery").children.length) {
    $("gallery").append(...families.map(({ title, shapes: members }) =>
      element("section", {}, element("h2", {}, title), element("div", { class: "cards" }, members.map(card)))));
  }
}

function bring(file) {
  if (!file) return;
  if ($("bench").hidden || bench.shape !== own) go(`?shape=${own.name}`);
  bench.bring(file);
}

$("home").onclick = $("all-shapes").onclick = follow;
$("browse").onclick = () => $("file").click();
$("file").onchange = ({ target }) => {
  bring(target.files[0]);
  target.value = "";
};
document.ondragover = (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
};
document.ondrop = (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  bring(event.dataTransfer.files[0]);
};
window.onpopstate = route;
route();
