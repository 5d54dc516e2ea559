// The front: a dot for each option, on two of the measures, and shaded by a third.

import { costMeasures, figure, measures, options, suggested, today } from "./data.js";
import { byId, canvas, choices, fill, html, legendItem, showTip, svg } from "./dom.js";
import { shortened, textWidth } from "./labels.js";
import { clamp, extremes, format, ticks } from "./numbers.js";
import { choose, compare, state, watch } from "./state.js";

const SHADES = 6;
const REACH = 40;
const dotSize = clamp(11 - 2 * Math.log10(options.length), 4, 10);
const landmarks = today ? [today] : [];
// What is nil today, such as the cost of moving, is the price of every saving: it gets an axis.
const isPrice = ({ index, maximised }) => today && !maximised && !today.values[index];
const [firstCost, ...otherCosts] = costMeasures;
otherCosts.sort((a, b) => Number(isPrice(b)) - Number(isPrice(a)));
const axes = {
  x: firstCost,
  y: otherCosts[0] ?? measures[1] ?? null,
  shade: otherCosts[1] ?? null,
};
/** Where a layout's dot is, in the chart as it was last drawn. */
let position;

function axis(measure, start, end) {
  const values = [...options, ...landmarks].map((layout) => Number(layout.values[measure.index]));
  const [least, most] = extremes(values);
  const pad = Math.max((most - least) * 0.07, Math.abs(most) * 1e-12);
  const margin = most > least ? pad : Math.abs(most) * 0.1 || 1;
  const [low, high] = [least - margin, most + margin];
  return {
    at: (value) => start + ((Number(value) - low) / (high - low)) * (end - start),
    ticks: ticks(low, high, 5, 10 ** -measure.decimals),
  };
}

const widest = (marks) => 11 * Math.max(0, ...marks.map(([, label]) => textWidth(label)));

function axisTitle(measure, length, attributes) {
  const hint = measure.maximised ? " · more is better" : " · less is better";
  const hasRoom = measure.maximised || 12 * textWidth(measure.title + hint) <= length;
  const text = shortened(measure.title, length / 12 - (hasRoom ? textWidth(hint) : 0));
  const title = { class: "axis-title", ...attributes };
  return svg("text", title, text, hasRoom && svg("tspan", { class: "hint" }, hint));
}

function drawAxes(width, height) {
  const bottom = height - 40;
  const y = axes.y && axis(axes.y, bottom, 6);
  const left = y ? 28 + widest(y.ticks) : 8;
  const x = axis(axes.x, left, width - 8);
  position = ({ values }) => [
    x.at(values[axes.x.index]),
    y ? y.at(values[axes.y.index]) : bottom / 2,
  ];
  const stride = Math.ceil((x.ticks.length * (widest(x.ticks) + 12)) / (width - left));
  const fits = ([value, label], at) =>
    at % stride === 0 && x.at(value) + 5.5 * textWidth(label) < width;
  return [
    x.ticks.filter(fits).map(([value, label]) => [
      svg("path", { class: "grid", d: `M${x.at(value)} 6V${bottom}` }),
      svg("text", { class: "tick across", x: x.at(value), y: bottom + 15 }, label),
    ]),
    y?.ticks.map(([value, label]) => [
      svg("path", { class: "grid", d: `M${left} ${y.at(value)}H${width - 8}` }),
      svg("text", { class: "tick up", x: left - 6, y: y.at(value) + 4 }, label),
    ]),
    svg("path", { class: "baseline", d: `M${left} ${y ? 6 : bottom}V${bottom}H${width - 8}` }),
    axisTitle(axes.x, width - left, { x: (left + width) / 2, y: height - 5 }),
    y && axisTitle(axes.y, bottom, { transform: `translate(12 ${bottom / 2}) rotate(-90)` }),
  ];
}

function shadeOf({ values }) {
  if (!axes.shade) return SHADES - 2;
  const { index, least, most } = axes.shade;
  const share = (Number(values[index]) - Number(least)) / (Number(most - least) || 1);
  return clamp(Math.floor(share * SHADES), 0, SHADES - 1);
}

/** Dots of one colour make one path, which keeps thousands of them quick. */
function dots(layouts, kind) {
  const d = layouts.map((layout) => `M${position(layout).map((at) => at.toFixed(1))}h.01`).join("");
  return svg("path", { class: `dots ${kind}`, "stroke-width": dotSize, d });
}

function drawChart() {
  const width = state.printing ? 320 : Math.max(byId("chart").clientWidth, 200);
  const height = axes.y ? Math.round(clamp(width * 0.76, 200, state.printing ? 200 : 340)) : 110;
  const frame = drawAxes(width, height);
  const within = new Set(state.within);
  const shades = Array.from({ length: SHADES }, () => []);
  for (const option of state.within) shades[shadeOf(option)].push(option);
  const picture = canvas(
    width,
    height,
    { "aria-hidden": true },
    frame,
    dots(options.filter((option) => !within.has(option)), "outside"),
    shades.map((layouts, shade) => dots(layouts, `shade-${shade}`)).reverse(),
    svg("g", { id: "markers" }),
  );
  fill(byId("chart"), picture);
  drawMarkers();
}

const MARKERS = {
  today: () => svg("path", { d: "M0 -7.5L7.5 0L0 7.5L-7.5 0Z" }),
  suggested: () =>
    svg("path", {
      d: "M0-9L2.6-3.3L8.6-2.8L4.1 1.4L5.3 7.3L0 4.3L-5.3 7.3L-4.1 1.4L-8.6-2.8L-2.6-3.3Z",
    }),
  other: () => svg("rect", { x: -9, y: -9, width: 18, height: 18, rx: 3 }),
  chosen: () => svg("circle", { r: 11 }),
};

function marker(kind, [x, y], size = 1) {
  const transform = `translate(${x} ${y}) scale(${size})`;
  return svg("g", { class: `marker ${kind}`, transform }, MARKERS[kind]());
}

function drawMarkers() {
  const { chosen, other } = state;
  const marked = Object.entries({ today, suggested, other, chosen })
    .filter(([, layout]) => layout);
  fill(byId("markers"), marked.map(([kind, layout]) => marker(kind, position(layout))));
  const entries = marked.filter(([kind, layout]) => kind === "today" || layout !== today);
  fill(
    byId("chart-legend"),
    entries.map(([kind, { name }]) =>
      legendItem(marker(kind, [13, 8], 0.65), kind === "suggested" ? "Suggested" : name)
    ),
    // On screen it is always there, or the sliders would jump as they are dragged.
    (state.printing ? state.within.length < options.length : options.length > 1) && legendItem(
      svg("path", { class: "dots outside", "stroke-width": 7, d: "M13 8h.01" }),
      "Outside limits",
    ),
    axes.shade && shadeLegend(axes.shade),
  );
  const chart = byId("chart");
  chart.setAttribute("aria-valuenow", chosen.number ?? 0);
  chart.setAttribute("aria-valuetext", summary(chosen).join(", "));
}

function shadeLegend({ title, least, most, decimals }) {
  const swatches = Array.from(
    { length: SHADES },
    (_, shade) =>
      svg("path", { class: `shade-${shade}`, "stroke-width": 9, d: `M${shade * 10} 8h10` }),
  );
  const ramp = canvas(SHADES * 10, 16, { "aria-hidden": true }, swatches);
  return html("li", {}, `${title}: ${format(least, decimals)}`, ramp, format(most, decimals));
}

function summary(layout) {
  return [
    layout.name,
    ...measures.map((measure) => `${measure.title}: ${figure(layout, measure)}`),
  ];
}

function layoutAt(event) {
  const { left, top } = byId("chart").firstChild.getBoundingClientRect();
  let [found, least] = [null, REACH];
  for (const layout of [...state.within, ...landmarks]) {
    const [x, y] = position(layout);
    const distance = Math.hypot(left + x - event.clientX, top + y - event.clientY);
    // The marked layouts win over the dots that they cover.
    const handicap = layout === suggested || layout === today ? -2 : 0;
    if (distance + handicap < least) [found, least] = [layout, distance + handicap];
  }
  return found;
}

function point(event) {
  const layout = layoutAt(event);
  showTip(event, layout && summary(layout));
  if (!layout || event.buttons !== 1) return;
  if (event.shiftKey) compare(layout);
  else choose(layout);
}

const STEPS = {
  ArrowLeft: ["x", -1],
  ArrowRight: ["x", 1],
  ArrowDown: ["y", -1],
  ArrowUp: ["y", 1],
  PageDown: ["x", -10],
  PageUp: ["x", 10],
  Home: ["x", -Infinity],
  End: ["x", Infinity],
};

function step(event) {
  if (!(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const [along, steps] = STEPS[event.key];
  const { index } = axes[along] ?? axes.x;
  const start = state.chosen;
  const order = [...new Set([...state.within, start])]
    .sort((a, b) => Number(a.values[index] - b.values[index]) || (a.number ?? 0) - (b.number ?? 0));
  const place = order.indexOf(start);
  choose(order[clamp(place + steps, 0, order.length - 1)]);
}

function axisChoice(key, label) {
  const entries = measures.map(({ index, name }) => [index, name]);
  if (key === "shade") entries.push([-1, "None"]);
  const select = choices(html("select", { id: `axis-${key}` }), entries, axes[key]?.index ?? -1);
  select.onchange = () => {
    axes[key] = measures[select.value] ?? null;
    drawChart();
  };
  return html("label", {}, label, select);
}

export function setUpChart() {
  const chart = byId("chart");
  byId("front").hidden = options.length === 1 && !today;
  chart.setAttribute("aria-valuemin", 0);
  chart.setAttribute("aria-valuemax", options.at(-1).number);
  chart.onpointerdown = (event) => {
    chart.setPointerCapture(event.pointerId);
    point(event);
  };
  chart.onpointermove = point;
  chart.onpointerleave = () => showTip();
  chart.onkeydown = step;
  if (measures.length > 2 && options.length > 1) {
    const labels = { x: "Across", y: "Up", shade: "Shade" };
    fill(byId("axes"), Object.entries(labels).map(([key, label]) => axisChoice(key, label)));
  }
  watch(["within", "printing", "width"], drawChart);
  watch(["chosen", "other"], drawMarkers);
}
