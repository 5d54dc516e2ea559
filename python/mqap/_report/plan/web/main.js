// Sets up the views, and the controls that choose an option.

import { setUpChart } from "./chart.js";
import { building, byNumber, data, facilities, options, suggested, today } from "./data.js";
import { byId, choices, fill } from "./dom.js";
import { setUpLimits } from "./limits.js";
import { counted, format } from "./numbers.js";
import { setUpPlan } from "./plan.js";
import { choose, compare, state, update, watch } from "./state.js";
import { setUpTables } from "./tables.js";

function scope() {
  const floors = building.floors.length > 1 ? ` on ${building.floors.length} floors` : "";
  const rooms = counted(building.rooms.length, "room");
  const shown = data.found > options.length
    ? `${format(options.length)} well-spread options of the ${format(data.found)} found`
    : counted(options.length, "option");
  const standing = options.length > 1 ? ", none better than another in everything" : "";
  return `${counted(facilities.length, "department")} in ${rooms}${floors} · ${shown}${standing}`;
}

function neighbour(direction) {
  const number = state.chosen.number ?? (direction > 0 ? 0 : Infinity);
  const beyond = state.within.filter((option) => (option.number - number) * direction > 0);
  return beyond.at(direction > 0 ? 0 : -1);
}

function setUpStepper() {
  const field = byId("number");
  const showNumber = () => field.value = state.chosen.number ?? "";
  byId("stepper").hidden = options.length === 1;
  byId("previous").onclick = () => choose(neighbour(-1) ?? state.chosen);
  byId("next").onclick = () => choose(neighbour(1) ?? state.chosen);
  field.onchange = () => {
    const option = byNumber.get(Number(field.value));
    field.setCustomValidity(option ? "" : `There is no option ${field.value} on this page.`);
    if (field.reportValidity()) choose(option);
  };
  field.onblur = showNumber;
  watch(["chosen"], showNumber);
}

function setUpComparison() {
  const select = byId("compare");
  let offered = [];
  select.hidden = options.length === 1 && !today;
  select.onchange = () => compare(offered[select.value] ?? null);
  watch(["chosen", "other"], () => {
    const { chosen, other } = state;
    offered = [...new Set([today, suggested, other, chosen].filter(Boolean))];
    const label = (layout) =>
      layout === chosen && layout !== other
        ? `Keep ${layout.name} beside the next choice`
        : `Compare with ${layout.name}`;
    const entries = offered.map((layout, at) => [at, label(layout)]);
    choices(
      select,
      [[-1, other ? "Stop comparing" : "Compare…"], ...entries],
      offered.indexOf(other),
    );
  });
}

byId("fallback").remove();
document.querySelector("main").hidden = byId("print").hidden = false;
fill(byId("scope"), scope());
fill(byId("run"), data.run);
byId("print").onclick = () => print();
byId("show-suggested").onclick = () => choose(suggested);
byId("show-today").onclick = () => choose(today);
byId("show-today").hidden = !today;
byId("show-suggested").hidden = options.length === 1 && !today;
setUpStepper();
setUpComparison();
setUpLimits();
setUpTables();
setUpChart();
setUpPlan();

addEventListener("keydown", ({ key }) => key === "Escape" && update({ highlighted: null }));
addEventListener("beforeprint", () => update({ printing: true }));
addEventListener("afterprint", () => update({ printing: false }));
new ResizeObserver(() => update({ width: document.body.clientWidth })).observe(document.body);
