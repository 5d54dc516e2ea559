// Where floors, rooms and departments go, in pixels.

import { building } from "./data.js";
import { clamp } from "./numbers.js";
import { state } from "./state.js";

const MARGIN = 12;
const FLOOR_GAP = 14;
export const FLOOR_TITLE = building.floors.length > 1 ? 22 : 0;

export function roomTitle(room) {
  const { name, floor } = building.rooms[room];
  return building.floors.length > 1 ? `${name} (${building.floors[floor]})` : name;
}

/** Floors go in as many columns as makes them largest. In one column, the top floor is on top. */
export function arrangeFloors(width, height) {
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

export const middle = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });

/** A room's name takes a strip along its top, and its departments share the rest. */
export function divide(box, count) {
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
