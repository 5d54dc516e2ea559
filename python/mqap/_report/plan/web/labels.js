// Text is fitted inside its own box. Boxes do not overlap, so names cannot.

import { svg } from "./dom.js";

const LINE = 1.18;
const SMALLEST = 7;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 100px ${getComputedStyle(document.body).fontFamily}`;
const widths = new Map();

/** The width of a text at size 1, with a margin for fonts that do not scale evenly. */
export function textWidth(text) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 96);
  return widths.get(text);
}

export function shortened(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, Math.ceil(width * 5));
  // Names often differ only in a number at their end.
  const tail = text.match(/\d{1,4}$/)?.[0] ?? "";
  for (const end of [`…${tail}`, "…"]) {
    for (let count = letters.length - 1; count > 0; count--) {
      const short = letters.slice(0, count).join("").trimEnd() + end;
      if (textWidth(short) <= width) return short;
    }
  }
  return "";
}

function wrapped(text, width) {
  const lines = [];
  for (const word of text.trim().split(/(?<=[-/_])|(?=\s)/)) {
    const longer = lines.length && lines.at(-1) + word;
    if (longer && textWidth(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word.trim());
  }
  return lines.filter(Boolean);
}

/** A line that is too wide, as even parts that end in hyphens. */
function hyphenated(line, width) {
  if (textWidth(line) <= width) return [line];
  const letters = line.match(/\P{M}\p{M}*/gu) ?? [];
  const length = Math.ceil(letters.length / Math.ceil(textWidth(line) / (0.9 * width - 0.4)));
  if (!(length >= 3)) return [line];
  const parts = [];
  while (letters.length) {
    parts.push(letters.splice(0, length).join("") + (letters.length ? "-" : ""));
  }
  return parts;
}

/** The largest size at which a text fits whole, or else as much of it as fits at the smallest. */
export function fitted(text, width, height, largest, mayHyphenate = false) {
  for (const breaksWords of mayHyphenate ? [false, true] : [false]) {
    for (
      let size = breaksWords ? SMALLEST + 1 : largest;
      size >= SMALLEST;
      size -= size > 10 ? 1 : 0.5
    ) {
      const words = wrapped(text, width / size);
      const lines = breaksWords ? words.flatMap((line) => hyphenated(line, width / size)) : words;
      const isNarrow = lines.every((line) => textWidth(line) * size <= width);
      if (isNarrow && lines.length * size * LINE <= height) return { lines, size, isWhole: true };
    }
  }
  const most = Math.floor(height / (SMALLEST * LINE));
  const lines = most > 0 ? wrapped(text, width / SMALLEST) : [];
  if (lines.length > most) lines.push(lines.splice(most - 1).join(" "));
  const short = lines.map((line) => shortened(line, width / SMALLEST));
  return { lines: short.filter(Boolean), size: SMALLEST, isWhole: false };
}

export const textHeight = ({ lines, size }) => lines.length * size * LINE;

export const blockWidth = ({ lines, size }) => size * Math.max(0, ...lines.map(textWidth));

/** Lines that are centred on `x` and start at `top`. */
export function textBlock({ lines, size }, x, top, attributes) {
  const spans = lines.map((line, at) =>
    svg("tspan", { x, y: top + (at * LINE + 0.93) * size }, line)
  );
  return svg("text", { "font-size": size, ...attributes }, spans);
}
