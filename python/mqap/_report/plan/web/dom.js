// Elements are only ever made here, from text nodes, so a name can never become markup.

/** @returns {any} */
export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(key, value);
    else if (value !== null && value !== false) node.setAttribute(key, value);
  }
  return fill(node, children);
}

/** Replaces what a node holds. Children may be nested in arrays; null and false are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function canvas(width, height, attributes, ...children) {
  const frame = { width, height, viewBox: `0 0 ${width} ${height}` };
  return svg("svg", { ...frame, ...attributes }, children);
}

export function choices(select, entries, chosen) {
  fill(select, entries.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen;
  return select;
}

export function legendItem(sample, text) {
  return html("li", {}, canvas(26, 16, { "aria-hidden": true }, sample), text);
}

/** Shows lines of text beside the pointer, or hides them when there are none. */
export function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  fill(tip, lines.filter(Boolean).map((line) => html("div", {}, line)));
  const left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8);
  const below = event.clientY + 18;
  const fits = below + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(left, 0)}px`;
  tip.style.top = `${fits ? below : event.clientY - tip.offsetHeight - 10}px`;
}
