// Builds elements. A string is always a text node, so users' text is never parsed as HTML.

export const byId = (id) => document.getElementById(id);

const present = (value) => value !== null && value !== undefined && value !== false;

function dress(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    else if (present(value)) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

/** Replace the children. Null and false are left out, and arrays are spread. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(present));
  return node;
}

export const el = (tag, attributes = {}, ...children) =>
  dress(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (text, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, text);

export const option = (value, text = value) => el("option", { value }, text);

export const notice = (kind, ...children) => el("div", { class: `notice ${kind}` }, children);

export const warnings = (texts) => texts.map((text) => notice("warning", text));

/** The children of a `dl`, from [term, description] pairs. Those with no description are left out. */
export const facts = (pairs) =>
  pairs.filter(([, text]) => text).map(([term, text]) => [el("dt", {}, term), el("dd", {}, text)]);

export const tile = (term, ...lines) =>
  el("div", {}, el("dt", {}, term), lines.filter(present).map((line) => el("dd", {}, line)));

/** The cell at `named` in each row is its header. */
export function table(header, rows, { caption, named = 0, ...attributes } = {}) {
  const cell = (content, index) =>
    index === named ? el("th", { scope: "row" }, content) : el("td", {}, content);
  const head = el("tr", {}, header.map((text) => el("th", { scope: "col" }, text)));
  const body = rows.map((row) => el("tr", {}, row.map(cell)));
  const parts = [caption && el("caption", {}, caption), el("thead", {}, head), el("tbody", {}, body)];
  return el("div", { class: "scroller" }, el("table", attributes, parts));
}

export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}
