// One layout as a picture. It is drawn in pixels, so that names keep their size when zoomed.

import { building, differences, facilities, NO_ROOM } from "./data.js";
import { canvas, svg } from "./dom.js";
import { divide, FLOOR_TITLE, middle } from "./floors.js";
import { blockWidth, fitted, shortened, textBlock, textHeight } from "./labels.js";
import { arc, arrow, pairLines, towards } from "./lines.js";
import { clamp } from "./numbers.js";

const MANY_MOVES = 24;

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

function drawStairs(stairs, box) {
  const [side, { x, y }] = [Math.min(box.width, 22), middle(box)];
  const transform = `translate(${x - side / 2} ${y - side / 2}) scale(${side / 16})`;
  return svg("g", { class: "stairs", transform }, svg("title", {}, stairs.name), stairsIcon());
}

export function stairsIcon() {
  return [
    svg("rect", { class: "stairs-tile", width: 16, height: 16, rx: 3 }),
    svg("path", { class: "stairs-steps", d: "M2.5 12.5h3v-3h3v-3h3v-3h2" }),
  ];
}

/** A layout, with the departments marked that are elsewhere in `before`. */
export function drawLayout(layout, before, withArrows, frame) {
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
    svg("g", { class: "lines" }, pairLines(layout, cellOf, frame), arrows.map(([shaft]) => shaft)),
    building.stairs.map((stairs) => drawStairs(stairs, frame.place(stairs))),
    plates,
    svg("g", { class: "lines" }, arrows.map(([, head]) => head)),
    svg("g", { class: "labels" }, labels),
  );
}
