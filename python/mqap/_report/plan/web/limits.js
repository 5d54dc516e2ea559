// A slider and a field for the limit on each measure.

import { bestIn, data, measures, options } from "./data.js";
import { byId, fill, html } from "./dom.js";
import { clamp, counted, format, rounded } from "./numbers.js";
import { choose, setLimits, state, watch } from "./state.js";

const adjustable = measures.filter(({ least, most }) => least < most);
const relation = (measure) => (measure.maximised ? "at least" : "at most");

/** The values at which a slider stops: both ends, and about a hundred round ones between. */
function stops({ least, most, decimals }) {
  const [low, high] = [Number(least), Number(most)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 150));
  const round = [1, 2, 5, 10].map((factor) => factor * power).find((s) => high - low <= 150 * s);
  const stride = Math.max(round || 0, 10 ** -decimals);
  const between = Array.from(
    { length: 150 },
    (_, at) => rounded((Math.floor(low / stride) + at + 1) * stride, decimals),
  );
  return [least, ...new Set(between.filter((value) => value > least && value < most)), most];
}

function setLimit(measure, limit) {
  setLimits(state.limits.map((old, index) => (index === measure.index ? limit : old)));
}

function typedLimit(text) {
  if (text === "") return null;
  return /^-?\d+$/.test(text) ? BigInt(text) : Number(text);
}

function limitRow(measure) {
  const values = stops(measure);
  const last = values.length - 1;
  const open = measure.maximised ? 0 : last;
  const name = `${measure.title}, ${relation(measure)}`;
  const slider = html("input", {
    type: "range",
    max: last,
    "aria-label": name,
    input: () => setLimit(measure, +slider.value === open ? null : values[slider.value]),
  });
  const field = html("input", {
    type: "number",
    step: "any",
    placeholder: "no limit",
    "aria-label": name,
    change: () => setLimit(measure, typedLimit(field.value)),
  });
  const best = html("button", {
    type: "button",
    title: `The best in ${measure.name} within the limits`,
    "aria-label": `Best in ${measure.name}`,
    click: () => choose(bestIn(measure, state.within)),
  }, "Best");
  watch(["limits"], () => {
    const limit = state.limits[measure.index];
    const above = values.findIndex((value) => value >= limit);
    slider.value = limit === null ? open : clamp(above < 0 ? last : above, 0, last);
    const text = limit === null ? "no limit" : format(limit, measure.decimals);
    slider.setAttribute("aria-valuetext", text);
    field.value = limit ?? "";
    best.disabled = !state.within.length;
  });
  const title = html(
    "span",
    {},
    html("bdi", {}, measure.title),
    " ",
    html("i", {}, relation(measure)),
  );
  return html("div", { class: "limit", "data-measure": measure.index }, title, field, slider, best);
}

/** The limits that are set, in words. */
export function limitsText() {
  return adjustable.filter(({ index }) => state.limits[index] !== null)
    .map((measure) => {
      const limit = state.limits[measure.index].toLocaleString("en", { maximumFractionDigits: 20 });
      return `${measure.title} ${relation(measure)} ${limit}`;
    }).join("; ");
}

export function setUpLimits() {
  byId("limits").hidden = !adjustable.length;
  fill(byId("sliders"), adjustable.map(limitRow));
  byId("reset").onclick = () => setLimits(measures.map(() => null));
  watch(["limits"], () => {
    const count = state.within.length;
    const all = counted(options.length, "option") + (data.found > options.length ? " shown" : "");
    byId("within").classList.toggle("warning", !count);
    fill(
      byId("within"),
      count ? `Within the limits: ${format(count)} of ${all}.` : "No option meets all the limits.",
    );
  });
}
