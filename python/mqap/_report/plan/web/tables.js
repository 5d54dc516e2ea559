// The figures: costs against today, the list of moves, and the short list.

import {
  bestIn,
  building,
  byNumber,
  costMeasures,
  data,
  differences,
  facilities,
  figure,
  measures,
  NO_ROOM,
  options,
  suggested,
  today,
} from "./data.js";
import { byId, fill, html } from "./dom.js";
import { roomTitle } from "./floors.js";
import { limitsText } from "./limits.js";
import { change, counted, format } from "./numbers.js";
import { highlight } from "./plan.js";
import { choose, compare, meets, state, update, watch, watchAtLeisure } from "./state.js";

const isolated = (text) => html("bdi", {}, text);
const badge = (kind, text) => html("span", { class: `badge ${kind}` }, text);

function badges(layout) {
  const isUnchanged = layout !== today && today && !differences(today.rooms, layout.rooms).length;
  return [
    layout === suggested && badge("suggested", "★ Suggested"),
    isUnchanged && badge("today", "Same as today"),
  ];
}

function changeOf(measure, before, after) {
  return change(measure, before.values[measure.index], after.values[measure.index]);
}

/** A change as "−1,200 (12.5%)". */
function signedChange(measure, before, after) {
  if (!before || before === after) return null;
  const { verdict, sign, amount, percent } = changeOf(measure, before, after);
  const share = percent && measure.isObjective ? ` (${percent})` : "";
  return html("span", { class: `change ${verdict}` }, amount ? sign + amount + share : "no change");
}

function costCard(measure) {
  const { chosen } = state;
  const parts = [];
  if (today && chosen !== today) {
    const { verdict, amount, percent } = changeOf(measure, today, chosen);
    const words = measure.maximised
      ? { better: `Gains ${amount}`, worse: `Loses ${amount}` }
      : { better: `Saves ${amount}`, worse: `Adds ${amount}` };
    const text = (words[verdict] ?? "No change") + (percent && ` (${percent})`);
    parts.push(
      html("div", { class: `change ${verdict}` }, text),
      html("div", { class: "note" }, `Today ${figure(today, measure)}`),
    );
  } else if (options.length > 1) {
    const [least, most] = [measure.least, measure.most].map((at) => format(at, measure.decimals));
    parts.push(html("div", { class: "note" }, `Options run from ${least} to ${most}`));
  }
  return html(
    "div",
    { class: "cost", "data-measure": measure.index },
    html("h3", {}, isolated(measure.name)),
    html("div", {}, html("b", {}, figure(chosen, measure)), " ", isolated(measure.unit)),
    parts,
  );
}

function table(headings, rows, attributes = {}) {
  const head = html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)));
  const whole = html("table", attributes, html("thead", {}, head), html("tbody", {}, rows));
  return html("div", { class: "scroll" }, whole);
}

function comparison() {
  const { chosen, other } = state;
  const withToday = today && ![chosen, other].includes(today);
  const cell = (layout, measure) =>
    html(
      "td",
      {},
      html("b", {}, figure(layout, measure)),
      withToday && measure.isObjective && [" ", signedChange(measure, today, layout)],
    );
  const rows = measures.map((measure) =>
    html(
      "tr",
      { "data-measure": measure.index },
      html("th", { scope: "row" }, isolated(measure.title)),
      withToday && html("td", {}, figure(today, measure)),
      cell(other, measure),
      cell(chosen, measure),
      html("td", {}, signedChange(measure, other, chosen) ?? "–"),
    )
  );
  const headings = ["", ...(withToday ? ["Today"] : []), other.name, chosen.name, "Difference"];
  return table(headings, rows, { class: "figures" });
}

function drawChoice() {
  const { chosen, other } = state;
  const limits = limitsText();
  const remarks = [
    chosen === suggested && !other && data.reason && `${data.reason}.`,
    limits && `Limits: ${limits}.`,
  ];
  fill(
    byId("heading"),
    html("span", { class: "title" }, chosen.name),
    badges(chosen),
    other && html("span", { class: "against" }, `beside ${other.name}`),
    !meets(chosen) && badge("warning", "Outside the limits"),
    html("small", {}, remarks.filter(Boolean).join(" ")),
  );
  byId("costs").classList.toggle("cards", !other);
  fill(byId("today-remarks"), data.today?.remarks.join(" "));
  fill(byId("costs"), other ? comparison() : costMeasures.map(costCard));
}

function drawMoves() {
  const { chosen, other } = state;
  const before = other ?? (chosen === today ? null : today);
  const listed = before ? differences(before.rooms, chosen.rooms) : [...facilities.keys()];
  const floorOf = (room) => building.rooms[room]?.floor;
  const name = (room) => building.rooms[room]?.name ?? (other ? "no room" : "new");
  const way = (facility) => {
    const [from, to] = [before?.rooms[facility], chosen.rooms[facility]];
    const end = to === NO_ROOM || floorOf(from) === floorOf(to) ? name(to) : roomTitle(to);
    return [before && [isolated(name(from)), " → "], isolated(end)];
  };
  const item = (facility) =>
    html(
      "li",
      {
        pointerenter: () => highlight(facility),
        pointerleave: () => highlight(state.highlighted),
        click: () => update({ highlighted: facility }),
      },
      html("b", {}, isolated(facilities[facility])),
      html("span", {}, way(facility)),
    );
  let title = "Where each department is";
  if (other) title = `${counted(listed.length, "difference")}: ${other.name} → ${chosen.name}`;
  else if (before) title = listed.length ? counted(listed.length, "move") : "Nothing moves";
  fill(byId("moves"), html("h2", {}, title), html("ul", {}, listed.map(item)));
}

function shortListRow(layout, remark) {
  const button = (text, action, more) => {
    const click = () => {
      action(layout);
      byId("choice").scrollIntoView({ block: "nearest" });
    };
    return html("button", { type: "button", click, ...more }, text);
  };
  const cell = (measure) =>
    html(
      "td",
      {},
      figure(layout, measure),
      measure.isObjective && signedChange(measure, today, layout),
    );
  return html(
    "tr",
    { "data-number": layout.number ?? "today" },
    html(
      "th",
      { scope: "row" },
      button(layout.name, choose, { class: "link" }),
      badges(layout),
      remark && html("div", { class: "note" }, remark),
    ),
    measures.map(cell),
    html(
      "td",
      {},
      button("Compare", compare, { "aria-label": `Compare with ${layout.name}` }),
    ),
  );
}

function drawShortList() {
  const { within } = state;
  const leaders = within.length ? costMeasures.map((measure) => bestIn(measure, within)) : [];
  const spread = data.shortList.map((number) => byNumber.get(number)).filter((each) => meets(each));
  const listed = [...new Set([...spread, ...leaders])].sort((a, b) => a.number - b.number);
  const remark = (layout) => {
    const led = costMeasures.filter((_, at) => leaders[at] === layout).map(({ name }) => name);
    return led.length > 0 && `Best in ${led.join(", ")}`;
  };
  const rows = [...(today ? [today] : []), ...listed].map((at) => shortListRow(at, remark(at)));
  fill(
    byId("short-list"),
    html("h2", {}, within.length < options.length ? "Short list, within the limits" : "Short list"),
    table(["", ...measures.map(({ title }) => title), ""], rows, { class: "figures" }),
  );
  markShortList();
}

function markShortList() {
  for (const row of byId("short-list").querySelectorAll("tbody tr")) {
    row.setAttribute("aria-current", row.dataset.number === `${state.chosen.number ?? "today"}`);
  }
}

export function setUpTables() {
  byId("short-list").hidden = options.length === 1;
  watch(["chosen", "other", "limits"], drawChoice);
  watchAtLeisure(["chosen", "other"], drawMoves);
  watch(["within"], drawShortList);
  watch(["chosen"], markShortList);
}
