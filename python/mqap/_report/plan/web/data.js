// What page.py wrote into the page, as layouts and the measures that they are judged by.

import { byId } from "./dom.js";
import { extremes, format, rounded } from "./numbers.js";

export const data = JSON.parse(byId("data").textContent);
export const { objectives, facilities, building } = data;
export const NO_ROOM = -1;

/** The facilities that are not in the same room in two layouts. */
export function differences(before, after) {
  const found = [];
  for (let at = 0; at < after.length; at++) if (before[at] !== after[at]) found.push(at);
  return found;
}

/** `values` holds the costs and then the number of moves; `shown` holds them as they are shown. */
function makeLayout(name, number, rooms, costs) {
  const values = costs.map((cost) => (typeof cost === "string" ? BigInt(cost) : cost));
  if (data.today) values.push(differences(data.today.rooms, rooms).length);
  const shown = values.map((value, at) => rounded(value, objectives[at]?.decimals ?? 0));
  return { name, number, rooms, values, shown };
}

export const options = data.numbers.map((number, at) =>
  makeLayout(`Option ${number}`, number, data.layouts[at], data.costs[at])
);
export const byNumber = new Map(options.map((option) => [option.number, option]));
export const suggested = byNumber.get(data.suggested);
export const today = data.today && makeLayout("Today", null, data.today.rooms, data.today.costs);

const moveCount = { name: "Departments moved", unit: "", maximised: false, decimals: 0 };
export const measures = [...objectives, ...(today ? [moveCount] : [])].map((measure, index) => {
  const [least, most] = extremes(options.map((option) => option.shown[index]));
  const title = measure.unit ? `${measure.name} (${measure.unit})` : measure.name;
  return { ...measure, index, title, least, most, isObjective: measure !== moveCount };
});
export const costMeasures = measures.filter((measure) => measure.isObjective);

export function figure(layout, measure) {
  return format(layout.shown[measure.index], measure.decimals);
}

/** The first of the layouts that is best in a measure. */
export function bestIn(measure, layouts) {
  const { index, maximised } = measure;
  const isBetter = (a, b) => (maximised ? a > b : a < b);
  return layouts.reduce((best, next) =>
    isBetter(next.values[index], best.values[index]) ? next : best
  );
}
