// The floor plan. It is drawn in pixels, so that names keep a readable size as it is zoomed.

import { building, data, differences, facilities, NO_ROOM, objectives, today } from "./data.js";
import { byId, canvas, choices, fill, html, legendItem, showTip, svg } from "./dom.js";
import { blockWidth, fitted, shortened, textBlock, textHeight } from "./labels.js";
import { brief, clamp, counted } from "./numbers.js";
import { state, update, watch, watchAtLeisure } from "./state.js";

const MARGIN = 12;
const FLOOR_GAP = 14;
const FLOOR_TITLE = building.floors.length > 1 ? 22 : 0;
// A large building takes the whole first sheet; a small one leaves space for the moves.
const PRINT_FRAME = { width: 700, height: building.rooms.length > 36 ? 620 : 350 };
const MOST_ZOOM = 64;
const MANY_MOVES = 24;
const flowCount = clamp(Math.round(facilities.length * 0.7), 6, 24);
const apartPairs = [
  ...data.rules.filter((rule) => rule.atLeast !== null).map((rule) => rule.pair),
  ...objectives.flatMap((objective) => objective.apart),
];
const nearRules = data.rules.filter((rule) => rule.atMost !== null);

export function roomTitle(room) {
  const { name, floor } = building.rooms[room];
  return building.floors.length > 1 ? `${name} (${building.floors[floor]})` : name;
}

/** Floors go in as many columns as makes them largest. In one column, the top floor is on top. */
function arrangeFloors(width, height) {
  const count = building.floors.length;
  const [wide, deep] = building.extent;
  const [padX, padY] = [2 * MARGIN + FLOOR_GAP, 2 * MARGIN + FLOOR_GAP + FLOOR_TITLE];
  const scaleFor = (columns) => {
    const across = ((width + FLOOR_GAP - 2) / columns - padX) / wide;
    const down = ((height + FLOOR_GAP) / Math.ceil(count / columns) - padY) / deep;
    return Math.min(across, Math.max(down, 60));
  };
  const columns = building.floors.map((_, at) => at + 1)
    .reduce((best, next) => (scaleFor(next) > scaleFor(best) ? next : best));
  const largestUseful = 220 / Math.min(...building.rooms.map(({ box }) => box[2]));
  const zoom = state.printing ? 1 : state.zoom;
  const scale = clamp(scaleFor(columns), 10, largestUseful) * zoom;
  // A flat floor gets space above and below it, for the arcs.
  const headroom = Math.max(Math.min(wide * scale / 3.5, height / count - padY) - deep * scale, 0);
  const [pitchX, pitchY] = [wide * scale + padX, deep * scale + headroom + padY];
  const frames = building.floors.map((_, floor) => {
    const slot = columns === 1 ? count - 1 - floor : floor;
    const [x, y] = [1 + (slot % columns) * pitchX, 1 + Math.floor(slot / columns) * pitchY];
    return {
      x,
      y: y + FLOOR_TITLE,
      width: pitchX - FLOOR_GAP,
      height: pitchY - FLOOR_GAP - FLOOR_TITLE,
    };
  });
  const place = ({ floor, box: [x, y, width, height] }) => {
    const wall = Math.min(4, 0.04 * scale * Math.min(width, height));
    return {
      x: frames[floor].x + MARGIN + x * scale + wall,
      y: frames[floor].y + MARGIN + headroom / 2 + y * scale + wall,
      width: width * scale - 2 * wall,
      height: height * scale - 2 * wall,
    };
  };
  return {
    frames,
    place,
    headroom,
    width: Math.floor(columns * pitchX - FLOOR_GAP + 2),
    height: Math.ceil(Math.ceil(count / columns) * pitchY - FLOOR_GAP + 2),
  };
}

const middle = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });

/** A room's name takes a strip along its top, and its departments share the rest. */
function divide(box, count) {
  const isRoomy = box.height >= 30 + 9 * count && box.width >= 24;
  const strip = isRoomy ? clamp(box.height / 5, 11, 15) : 0;
  if (count <= 1) return { strip, cells: [{ ...box, inset: strip }] };
  const height = box.height - strip;
  const columns = clamp(Math.round(Math.sqrt((count * box.width) / height / 3)), 1, count);
  const rows = Math.ceil(count / columns);
  const cells = Array.from({ length: count }, (_, at) => ({
    x: box.x + 2 + ((at % columns) * (box.width - 2)) / columns,
    y: box.y + strip + 2 + (Math.floor(at / columns) * (height - 2)) / rows,
    width: Math.max((box.width - 2) / columns - 2, 0.5),
    height: Math.max((height - 2) / rows - 2, 0.5),
    inset: 0,
  }));
  return { strip, cells };
}

function occupants(layout) {
  const found = building.rooms.map(() => []);
  layout.rooms.forEach((room, facility) => found[room]?.push(facility));
  return found;
}

/** A department's name with a note below it, and a plate that keeps lines away from both. */
function nameLabel(facility, cell, kind, origin, largest) {
  const across = cell.width - Math.min(8, cell.width / 12);
  const down = cell.height - cell.inset - 2;
  const [level, upright] = [[across, down], [down, across]].map(([width, height], isTurned) => {
    const isWorthTrying = !isTurned || down > 1.5 * across;
    return isWorthTrying &&
      { width, height, name: fitted(facilities[facility], width, height, largest, true) };
  });
  const isTurned = upright &&
    (!level.name.isWhole || level.name.lines.length > upright.name.lines.length + 1 ||
      upright.name.size > 1.25 * level.name.size);
  const { width, height, name } = isTurned ? upright : level;
  const spareHeight = Math.min(height - textHeight(name), 13);
  const note = origin && fitted(origin, width, spareHeight, Math.min(name.size, 11));
  const blocks = note?.isWhole ? [name, note] : [name];
  const tall = blocks.reduce((sum, block) => sum + textHeight(block), 0);
  const wide = Math.max(...blocks.map(blockWidth));
  const { x } = middle(cell);
  const y = Math.max(middle(cell).y, cell.y + cell.inset + (isTurned ? wide : tall) / 2);
  const [top, transform] = [y - tall / 2, isTurned && `rotate(-90 ${x} ${y})`];
  const plate = { x: x - wide / 2, y: top, width: wide, height: tall, rx: 4, transform };
  const marks = { "data-facility": facility, "data-cut": !name.isWhole, transform };
  return {
    plate: svg("rect", { class: `plate ${kind}`, ...plate }),
    text: [
      textBlock(name, x, top, { class: "name", ...marks }),
      note?.isWhole && textBlock(note, x, top + textHeight(name), { class: "origin", transform }),
    ],
  };
}

function roomLabel(room, box, strip, isEmpty) {
  const { name } = building.rooms[room];
  if (strip) {
    const size = strip / 1.45;
    const lines = [shortened(name, (box.width - 8) / size)];
    return textBlock({ lines, size }, box.x + 4, box.y + 2, { class: "room-name" });
  }
  if (!isEmpty) return null;
  const text = fitted(name, box.width - 2, box.height, 9);
  const { x, y } = middle(box);
  return textBlock(text, x, y - textHeight(text) / 2, { class: "room-name centred" });
}

/** Where the line from a box's middle to a point comes close to the box's edge. */
function towards(box, point) {
  const { x, y } = middle(box);
  const [dx, dy] = [point.x - x, point.y - y];
  const reach = (side, along) => Math.max(side / 2 - 9, side / 4) / Math.abs(along);
  const share = Math.min(reach(box.width, dx), reach(box.height, dy), 0.75);
  return { x: x + dx * share, y: y + dy * share };
}

/** An arc between two boxes, since straight lines along a row of rooms would hide each other. */
function arc(from, to, bend, frame, endAt = (box, _towards) => middle(box)) {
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
function arrow({ path, start, end, angle }, attributes, size = 1) {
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

function pairLines(cells, frame) {
  const line = (kind, [first, second], bend, more) => {
    if (!cells[first] || !cells[second]) return null;
    const { path } = arc(cells[first], cells[second], bend, frame);
    return svg("path", { class: kind, d: path, "data-of": `${first} ${second}`, ...more });
  };
  const heaviest = objectives[state.flows]?.near ?? [];
  const thickest = clamp(Math.min(...cells.filter(Boolean).map((cell) => cell.height)) / 6, 5, 11);
  const width = (pair) => ({ "stroke-width": 1.5 + (thickest - 1.5) * (pair[2] / heaviest[0][2]) });
  return [
    heaviest.map((pair, rank) =>
      line(rank < flowCount ? "flow" : "flow minor", pair, 0.12, width(pair))
    ),
    state.withApart && apartPairs.map((pair) => line("apart", pair, -0.1)),
    state.withApart && nearRules.map((rule) => line("together", rule.pair, -0.1)),
  ];
}

function drawStairs(stairs, box) {
  const side = Math.min(box.width, box.height, 18);
  const name = fitted(stairs.name, box.width, box.height - side, 9);
  const top = middle(box).y - (side + (name.isWhole ? textHeight(name) : 0)) / 2;
  const transform = `translate(${middle(box).x - side / 2} ${top}) scale(${side / 16})`;
  return svg(
    "g",
    { class: "stairs" },
    svg("title", {}, stairs.name),
    svg("g", { transform }, stairsIcon()),
    name.isWhole && textBlock(name, middle(box).x, top + side, { class: "room-name centred" }),
  );
}

function stairsIcon() {
  return [
    svg("rect", { class: "stairs-tile", width: 16, height: 16, rx: 3 }),
    svg("path", { class: "stairs-steps", d: "M2.5 12.5h3v-3h3v-3h3v-3h2" }),
  ];
}

/** A layout, with the departments marked that are elsewhere in `before`. */
function drawLayout(layout, before, withArrows, frame) {
  const moved = new Set(before ? differences(before.rooms, layout.rooms) : []);
  const isCrowded = moved.size > MANY_MOVES;
  const boxes = building.rooms.map(frame.place);
  const [shapes, plates, labels, cellOf] = [[], [], [], []];
  const usualWidth = boxes.map((box) => box.width).sort((a, b) => a - b)[boxes.length >> 1];
  const largest = clamp(Math.round(usualWidth / 8), 10, 14);
  occupants(layout).forEach((inside, room) => {
    const box = boxes[room];
    const { strip, cells } = divide(box, inside.length);
    const rx = Math.min(4, box.height / 8);
    const kind = inside.length ? "room" : "room empty";
    shapes.push(svg("rect", { class: kind, ...box, rx, "data-room": room }));
    labels.push(roomLabel(room, box, strip, !inside.length));
    inside.forEach((facility, at) => {
      const { inset: _, ...cell } = cellOf[facility] = cells[at];
      const from = before?.rooms[facility];
      const kind = !moved.has(facility) ? "stays" : from === NO_ROOM ? "new" : "moved";
      const marks = { "data-room": room, "data-facility": facility, "data-of": facility };
      shapes.push(svg("rect", { class: `department ${kind}`, ...cell, rx, ...marks }));
      const origin = kind === "moved"
        ? withArrows && !isCrowded && `from ${building.rooms[from].name}`
        : kind;
      const { plate, text } = nameLabel(
        facility,
        cells[at],
        kind,
        moved.has(facility) && origin,
        largest,
      );
      plates.push(plate);
      labels.push(text);
    });
  });
  const travelling = [...moved].filter((at) => before.rooms[at] !== NO_ROOM && cellOf[at]);
  const arrows = (withArrows ? travelling : []).map((at) => {
    const way = arc(boxes[before.rooms[at]], cellOf[at], 0.16, frame, towards);
    return arrow(way, { "data-of": at }, isCrowded ? 0.65 : 1);
  });
  return canvas(
    frame.width,
    frame.height,
    { role: "img", "aria-label": `Floor plan: ${layout.name}`, class: isCrowded && "crowded" },
    frame.frames.map((box, floor) => [
      svg("rect", { class: "floor", ...box, rx: 8 }),
      FLOOR_TITLE > 0 && svg(
        "text",
        { class: "floor-name", x: box.x + 2, y: box.y - 7 },
        shortened(building.floors[floor], box.width / 13),
      ),
    ]),
    shapes,
    svg("g", { class: "lines" }, pairLines(cellOf, frame), arrows.map(([shaft]) => shaft)),
    building.stairs.map((stairs) => drawStairs(stairs, frame.place(stairs))),
    plates,
    svg("g", { class: "lines" }, arrows.map(([, head]) => head)),
    svg("g", { class: "labels" }, labels),
  );
}

/** The plans to show: each layout, what it is set against, and whether it has arrows. */
function panels() {
  const { chosen, other, withMoves } = state;
  if (other) return [[other, chosen, false], [chosen, other, withMoves]];
  return [[chosen, today, withMoves]];
}

function drawPlans() {
  const holder = byId("plans");
  const shown = panels();
  if (holder.children.length !== shown.length) fill(holder, shown.map(makePanel));
  holder.classList.toggle("pair", shown.length > 1);
  const views = [...holder.querySelectorAll(".view")];
  const frame = state.printing
    ? arrangeFloors(PRINT_FRAME.width / shown.length - 8, PRINT_FRAME.height)
    : arrangeFloors(views[0].offsetWidth, Math.max(innerHeight - 350, 480));
  shown.forEach(([layout, before, withArrows], at) => {
    fill(views[at], drawLayout(layout, before, withArrows, frame));
    views[at].classList.toggle("zoomed", state.zoom > 1 && !state.printing);
    views[at].tabIndex = state.zoom > 1 ? 0 : -1;
    fill(views[at].previousSibling, shown.length > 1 && layout.name);
  });
  drawPlanLegend();
  highlight(state.highlighted);
}

function makePanel(_, side) {
  const facilityAt = ({ target }) => target.dataset.facility ? +target.dataset.facility : null;
  const view = html("div", {
    class: "view",
    pointermove: (event) => {
      const [facility, { room }] = [facilityAt(event), event.target.dataset];
      showTip(event, room && describe(facility, +room, panels()[side][1]));
      highlight(facility ?? state.highlighted);
    },
    pointerleave: () => {
      showTip();
      highlight(state.highlighted);
    },
    click: (event) => {
      const facility = facilityAt(event);
      update({ highlighted: facility === state.highlighted ? null : facility });
    },
    scroll: () => {
      for (const twin of byId("plans").querySelectorAll(".view")) {
        if (twin !== view) twin.scrollTo(view.scrollLeft, view.scrollTop);
      }
    },
  });
  return html("figure", {}, html("figcaption", { class: side ? "chosen" : "other" }), view);
}

function describe(facility, room, before) {
  const { area } = building.rooms[room];
  const place = `Room ${roomTitle(room)}${area === null ? "" : `, area ${brief(area)}`}`;
  if (facility === null) return [place];
  const from = before?.rooms[facility] ?? room;
  const partner = (pair) => facilities[pair[0] === facility ? pair[1] : pair[0]];
  const isOwn = (pair) => pair[0] === facility || pair[1] === facility;
  const objective = objectives[state.flows];
  const flows = objective?.near.filter(isOwn).slice(0, 4) ?? [];
  const apart = [...new Set(apartPairs.filter(isOwn).map(partner))];
  const near = nearRules.filter((rule) => isOwn(rule.pair));
  return [
    facilities[facility],
    place,
    from !== room && `${before.name}: ${from === NO_ROOM ? "no room" : roomTitle(from)}`,
    ...flows.map((pair) => `${objective.name} with ${partner(pair)}: ${brief(pair[2])}`),
    ...near.map((rule) => `Within ${brief(rule.atMost)} of ${partner(rule.pair)}`),
    apart.length > 0 && `Keep apart from ${apart.join(", ")}`,
  ];
}

export function highlight(facility) {
  const holder = byId("plans");
  holder.classList.toggle("highlighting", facility !== null);
  for (const node of holder.querySelectorAll(".lit")) node.classList.remove("lit");
  for (const node of holder.querySelectorAll(`[data-of~="${facility}"]`)) node.classList.add("lit");
}

function drawPlanLegend() {
  const has = (selector) => byId("plans").querySelector(selector) !== null;
  const tile = (kind) => svg("rect", { class: kind, x: 3, y: 2, width: 20, height: 12, rx: 2 });
  const stroke = (kind, more) => svg("path", { class: kind, d: "M3 8H23", ...more });
  const sample = { path: "M3 8H20", start: { x: 3, y: 8 }, end: { x: 22, y: 8 }, angle: 0 };
  const isCut = has("[data-cut]");
  const objective = objectives[state.flows];
  const drawn = Math.min(objective?.near.length, flowCount);
  const [stays, moves] = state.other ? ["Same room", "Different room"] : ["Stays", "Moves"];
  fill(
    byId("plan-legend"),
    (today || state.other) && legendItem(tile("department stays"), stays),
    has(".moved") && legendItem(tile("department moved"), moves),
    has(".new") && legendItem(tile("department new"), "New"),
    has(".empty") && legendItem(tile("room empty"), "Empty"),
    has(".stairs") && legendItem(svg("g", { transform: "translate(5)" }, stairsIcon()), "Stairs"),
    has(".move") &&
      legendItem(arrow(sample, {}), `From ${state.other?.number ? state.other.name : "today"}`),
    has(".flow") && legendItem(
      stroke("flow", { "stroke-width": 6 }),
      `${objective.name}: ${drawn > 1 ? `${drawn} heaviest flows` : "heaviest flow"}`,
    ),
    has(".apart") && legendItem(stroke("apart"), "Keep apart"),
    has(".together") && legendItem(stroke("together"), "Must be near"),
    isCut && !state.printing && html("li", {}, "Zoom in to read every name."),
  );
}

function zoomBy(factor) {
  const view = byId("plans").querySelector(".view");
  const centre = [
    (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth,
    (view.scrollTop + view.clientHeight / 2) / view.scrollHeight,
  ];
  update({ zoom: clamp(state.zoom * factor, 1, MOST_ZOOM) });
  view.scrollTo(
    centre[0] * view.scrollWidth - view.clientWidth / 2,
    centre[1] * view.scrollHeight - view.clientHeight / 2,
  );
}

function reveal(facility) {
  update({ highlighted: facility });
  const cell = byId("plans").querySelector(".zoomed .department.lit");
  cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export function setUpPlan() {
  const withFlows = objectives.flatMap(({ name, near }, at) =>
    near.length ? [[at, `Flows: ${name}`]] : []
  );
  const flows = choices(byId("flows"), [...withFlows, [-1, "No flows"]], state.flows);
  flows.hidden = !withFlows.length;
  flows.onchange = () => update({ flows: +flows.value });
  const collator = new Intl.Collator("en", { numeric: true });
  const names = [...facilities.entries()].sort((a, b) => collator.compare(a[1], b[1]));
  const find = choices(byId("find"), [["", "Find a department…"], ...names], "");
  find.onchange = () => reveal(find.value ? +find.value : null);
  byId("with-moves").onchange = ({ target }) => update({ withMoves: target.checked });
  byId("with-apart").onchange = ({ target }) => update({ withApart: target.checked });
  byId("with-apart").parentNode.hidden = !apartPairs.length && !nearRules.length;
  if (nearRules.length) byId("with-apart").nextSibling.data = " Near and apart";
  byId("zoom-in").onclick = () => zoomBy(Math.SQRT2);
  byId("zoom-out").onclick = () => zoomBy(state.zoom < 1.5 ? 0 : Math.SQRT1_2);
  const unshown = objectives.filter((objective) => objective.allApart > objective.apart.length);
  fill(
    byId("plan-notes"),
    [
      ...building.notes,
      ...unshown.map(({ name, apart, allApart }) =>
        `${name} keeps ${counted(allApart, "pair")} apart; the ${apart.length} strongest are drawn.`
      ),
    ].join(" "),
  );

  const keys = ["chosen", "other", "flows", "withMoves", "withApart", "zoom", "printing", "width"];
  watchAtLeisure(keys, drawPlans);
  watch(["other", "withMoves"], () => {
    byId("with-moves").checked = state.withMoves;
    byId("with-moves").parentNode.hidden = !today && !state.other;
  });
  watch(["highlighted"], () => {
    find.value = state.highlighted ?? "";
    highlight(state.highlighted);
  });
}
