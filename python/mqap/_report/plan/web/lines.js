// Arrows for the moves, and lines for flows and for pairs to keep near or apart.

import { building, data, facilities, objectives } from "./data.js";
import { svg } from "./dom.js";
import { middle } from "./floors.js";
import { clamp } from "./numbers.js";
import { state } from "./state.js";

export const flowCount = clamp(Math.round(facilities.length * 0.65), 6, 24);
const pairKey = ([a, b]) => `${Math.min(a, b)} ${Math.max(a, b)}`;
const keptApart = [
  ...data.rules.filter((rule) => rule.atLeast !== null).map((rule) => rule.pair),
  ...objectives.flatMap((objective) => objective.apart),
];
export const apartPairs = [...new Map(keptApart.map((pair) => [pairKey(pair), pair])).values()];
export const nearRules = data.rules.filter((rule) => rule.atMost !== null);

/** Where the line from a box's middle to a point comes close to the box's edge. */
export function towards(box, point) {
  const { x, y } = middle(box);
  const [dx, dy] = [point.x - x, point.y - y];
  const reach = (side, along) => Math.max(side / 2 - 9, side * 0.4) / Math.abs(along);
  const share = Math.min(reach(box.width, dx), reach(box.height, dy), 0.75);
  return { x: x + dx * share, y: y + dy * share };
}

/** An arc between two boxes, since straight lines along a row of rooms would hide each other. */
export function arc(from, to, bend, frame, endAt = (box, _towards) => middle(box)) {
  const [a, b] = [middle(from), middle(to)];
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const bow = bend + Math.sign(bend) * Math.min(frame.headroom, from.height) / length;
  const control = {
    x: clamp((a.x + b.x) / 2 - (b.y - a.y) * bow, 0, frame.width),
    y: clamp((a.y + b.y) / 2 + (b.x - a.x) * bow, 0, frame.height),
  };
  const [start, end] = [endAt(from, control), endAt(to, control)];
  const path = `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`;
  return { path, start, end, angle: Math.atan2(end.y - control.y, end.x - control.x) };
}

/** An arrow's shaft, which passes behind names, and its head, which does not. */
export function arrow({ path, start, end, angle }, attributes, size = 1) {
  const turn = `translate(${end.x} ${end.y}) rotate(${(angle * 180) / Math.PI}) scale(${size})`;
  const shaft = svg(
    "g",
    { class: "move", "stroke-width": 1.5 * size, ...attributes },
    svg("path", { d: path }),
    svg("circle", { cx: start.x, cy: start.y, r: 2.4 * size }),
  );
  const head = { class: "head", points: "3,0 -7,4.2 -7,-4.2", transform: turn, ...attributes };
  return [shaft, svg("polygon", head)];
}

/** The two landings on the shortest way between rooms, if they are on different floors. */
function landings(from, to) {
  const [a, b] = [building.rooms[from], building.rooms[to]];
  if (a.floor === b.floor) return undefined;
  const on = ({ floor }) => building.stairs.filter((stairs) => stairs.floor === floor);
  const centre = ({ box }, axis) => box[axis] + box[axis + 2] / 2;
  const gap = (p, q) => Math.hypot(centre(p, 0) - centre(q, 0), centre(p, 1) - centre(q, 1));
  const length = ([up, down]) => gap(a, up) + Math.abs(up.height - down.height) + gap(down, b);
  return on(a).map((up, at) => [up, on(b)[at]]).sort((p, q) => length(p) - length(q))[0];
}

export function pairLines(layout, cells, frame) {
  const line = (kind, [first, second], bend, more) => {
    if (!cells[first] || !cells[second]) return null;
    const isWalked = kind.startsWith("flow");
    const via = isWalked && landings(layout.rooms[first], layout.rooms[second])?.map(frame.place);
    const legs = via
      ? [[cells[first], via[0]], [cells[second], via[1]]]
      : [[cells[first], cells[second]]];
    const d = legs.map(([from, to]) => arc(from, to, bend, frame).path).join("");
    return svg("path", { class: kind, d, "data-of": `${first} ${second}`, ...more });
  };
  const heaviest = objectives[state.flows]?.near ?? [];
  const thickest = clamp(Math.min(...cells.filter(Boolean).map((cell) => cell.height)) / 6, 5, 11);
  const width = (pair) => ({ "stroke-width": 1.5 + (thickest - 1.5) * (pair[2] / heaviest[0][2]) });
  return [
    heaviest.map((pair, rank) =>
      line(rank < flowCount ? "flow" : "flow minor", pair, 0.12, width(pair))
    ),
    state.withApart && apartPairs.map((pair) => line("apart", pair, -0.1)),
    nearRules.map((rule) => line("together minor", rule.pair, -0.2)),
  ];
}
