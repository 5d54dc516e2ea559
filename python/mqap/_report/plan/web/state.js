// What the reader has chosen. Views listen to the keys that they show.

import { costMeasures, facilities, measures, objectives, options, suggested } from "./data.js";

const QUICK_TO_DRAW = 60;

export const state = {
  chosen: suggested,
  /** The reader's own last choice, to which `chosen` returns when the limits allow. */
  wanted: suggested,
  /** The layout shown beside the chosen one. */
  other: null,
  limits: measures.map(() => null),
  within: options,
  flows: objectives.findIndex((objective) => objective.near.length),
  withMoves: true,
  withApart: true,
  highlighted: null,
  zoom: 1,
  printing: false,
  width: 0,
};

const listeners = [];

export function watch(keys, draw) {
  listeners.push({ keys, draw });
  draw();
}

const postponed = new Set();
let [isHeld, pause] = [false, 0];

function catchUp() {
  clearTimeout(pause);
  for (const draw of postponed) draw();
  postponed.clear();
}

/** For views that grow with the building: in a large one, they wait for a pause in a drag. */
export function watchAtLeisure(keys, draw) {
  watch(keys, () => {
    postponed.add(draw);
    if (!isHeld || facilities.length <= QUICK_TO_DRAW) return catchUp();
    clearTimeout(pause);
    pause = setTimeout(catchUp, 150);
  });
}

for (const type of ["pointerdown", "pointerup", "pointercancel", "keydown", "keyup"]) {
  addEventListener(type, (/** @type {any} */ event) => {
    isHeld = type === "pointerdown" || (type === "keydown" && event.repeat);
    if (!isHeld) catchUp();
  }, true);
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, draw } of listeners) if (keys.some((key) => changed.includes(key))) draw();
}

export const choose = (layout) => update({ chosen: layout, wanted: layout });

/** Two plans show the moves by themselves, so they begin without arrows. */
export function compare(other) {
  update({ other, withMoves: Boolean(other) === Boolean(state.other) ? state.withMoves : !other });
}

export function meets(layout, limits = state.limits) {
  return measures.every(({ index, maximised }) => {
    const [limit, value] = [limits[index], layout.shown[index]];
    return limit === null || (maximised ? value >= limit : value <= limit);
  });
}

export function setLimits(limits) {
  const within = options.filter((option) => meets(option, limits));
  const { wanted } = state;
  const chosen = meets(wanted, limits) ? wanted : nearest(wanted, within) ?? state.chosen;
  update({ limits, within, chosen });
}

function nearest(target, layouts) {
  let [found, least] = [null, Infinity];
  for (const layout of layouts) {
    let distance = 0;
    for (const { index, least, most } of costMeasures) {
      const gap = Number(layout.values[index] - target.values[index]);
      distance += (gap / (Number(most - least) || 1)) ** 2;
    }
    if (distance < least) [found, least] = [layout, distance];
  }
  return found;
}
