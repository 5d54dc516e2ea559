// The floor plans on show, with their legend, zoom and highlighting.

import { building, facilities, NO_ROOM, objectives, today } from "./data.js";
import { byId, choices, fill, html, legendItem, showTip, svg } from "./dom.js";
import { arrangeFloors, roomTitle } from "./floors.js";
import { apartPairs, arrow, flowCount, nearRules } from "./lines.js";
import { brief, clamp, counted } from "./numbers.js";
import { drawLayout, stairsIcon } from "./rooms.js";
import { state, update, watch, watchAtLeisure } from "./state.js";

/** On paper, such a building takes the chart's space too. */
const isLarge = building.rooms.length > 36 || building.floors.length > 1;
const PRINT_FRAME = { width: 700, height: isLarge ? 480 : 350 };
const MOST_ZOOM = 64;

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
    : arrangeFloors(views[0].offsetWidth, Math.max(innerHeight - 350, isLarge ? 660 : 480));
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
  byId("with-apart").parentNode.hidden = !apartPairs.length;
  byId("front").classList.toggle("on-screen", isLarge);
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
