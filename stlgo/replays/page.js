// The lists, the controls and the address. What the run says enters the page only as text.

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Marks one row of a list as the chosen one. Only that row, or else the first, is a tab stop. */
function markCurrent(list, index) {
  list.querySelectorAll(".row").forEach((row, at) => {
    row.setAttribute("aria-current", at === index);
    if (list === byId("incidents")) row.tabIndex = at === Math.max(index, 0) ? 0 : -1;
  });
}

// Time

function showFrame(frame) {
  view.frame = Math.max(0, Math.min(run.frames.length - 1, frame));
  byId("slider").value = run.frames[view.frame].step;
  byId("now").textContent = run.frames[view.frame].text;
  byId("slider").setAttribute("aria-valuetext", run.frames[view.frame].text);
  showWhoseWhy();
  drawCurves(); // first, as its height decides the swarm's
  drawSwarm();
  drawMap();
  showValues();
  writeAddressSoon();
}

/** Stops at this step, or at the nearest that is kept. */
function goTo(step) {
  const away = (frame) => Math.abs(run.frames[frame].step - step);
  pause();
  showFrame([...run.frames.keys()].reduce((best, frame) => (away(frame) < away(best) ? frame : best)));
}

let timer = null;

function pause() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function playOrPause() {
  if (timer) return pause();
  const last = run.frames.length - 1;
  if (view.frame === last) showFrame(0);
  byId("play").textContent = "Pause";
  const interval = Math.max(50, Math.min(500, 10000 / run.frames.length));
  timer = setInterval(() => (view.frame < last ? showFrame(view.frame + 1) : pause()), interval);
}

// Incidents. They come with the worst first.

const ORDERS = {
  worst: () => 0,
  earliest: (a, b) => a.first - b.first,
  longest: (a, b) => b.steps - a.steps,
  agent: (a, b) => a.agent - b.agent || a.first - b.first,
};
let listed = [];

function showIncident(incident) {
  view.incident = incident;
  markCurrent(byId("incidents"), listed.indexOf(incident));
  showWhy();
  if (incident) goTo(incident.worstStep);
  else showFrame(view.frame);
}

function incidentRow(incident) {
  const { kind, atTheEnd, when, worst } = incident;
  const [state, sign, remark] = {
    incident: atTheEnd ? ["in-doubt", "◆", " · at the end"] : ["violated", "◆", ""],
    doubt: ["inconclusive", "■", " · in doubt"],
    closest: ["satisfied", "●", " · the closest call"],
  }[kind];
  return button("row", () => showIncident(incident), element("i", state, sign),
    element("b", "", who(incident)), element("code", "", worst), quiet(when + remark));
}

/** Whether an incident has the agent in the filter. Part of a name will do, unless it is another's whole name. */
function filtering() {
  const wanted = byId("filter").value.trim().toLowerCase(), name = (agent) => (run.agents[agent] ?? "the system").toLowerCase();
  const whole = everyone.filter((agent) => [name(agent), `agent ${name(agent)}`].includes(wanted));
  const isWanted = (agent) => (whole.length ? whole.includes(agent) : name(agent).includes(wanted));
  return ({ agent, causes }) => [agent, ...causes].some(isWanted);
}

function listIncidents() {
  const { incidents, incidentCount, doubtCount } = view.formula, isCut = incidents.length < incidentCount + doubtCount;
  listed = incidents.filter(filtering()).sort(ORDERS[byId("order").value]);
  const rows = listed.map(incidentRow);
  if (listed.length < incidents.length) rows.unshift(element("p", "quiet", `${listed.length} of ${incidents.length} match.`));
  if (!incidents.length && !isCut) rows.unshift(element("p", "quiet", "None."));
  if (isCut) rows.unshift(note(`Only ${incidents.length} of the worst are listed, sorted and filtered here. All are on the map.`));
  byId("incidents").replaceChildren(...rows);
  byId("incident-count").textContent = incidentCount + (doubtCount ? `, and ${doubtCount} in doubt` : "");
  markCurrent(byId("incidents"), listed.indexOf(view.incident));
}

// Formulas

function showFormula(index) {
  const formula = (view.formula = run.formulas[index]);
  markCurrent(byId("formulas"), index);
  byId("filter").value = "";
  byId("sorting").hidden = formula.incidents.length < 2;
  byId("body").textContent = formula.body;
  byId("graph").selectedIndex = formula.graph;
  listIncidents();
  showIncident(formula.incidents[0] ?? null);
}

function formulaRow({ name, text, status, value, unmetPremises, incidentCount }, index) {
  const word = unmetPremises.length ? "vacuous" : status;
  const named = name.replaceAll(" ", "") === text.replaceAll(" ", "") ? [] : [element("b", "", name)];
  const summary = incidentCount ? `${counted(incidentCount, "incident")} · ${value}` : value;
  return button("row", () => showFormula(index), element("span", `badge ${word}`, word), ...named,
    element("code", "", text), quiet(summary));
}

// The address, such as #formula=safe&incident=fox@17&step=18. A notebook's frame has none.

const keyOf = ({ agent, first }) => `${run.agents[agent] ?? ""}@${first}`;
let addressTimer = null;

/** A browser limits how often the address may change, so it waits for the slider to rest. */
function writeAddressSoon() {
  if (location.protocol === "about:") return;
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => {
    const { formula, incident, frame } = view;
    const parts = { formula: formula.name, ...(incident && { incident: keyOf(incident) }), step: run.frames[frame].step };
    history.replaceState(null, "", `#${new URLSearchParams(parts)}`.replaceAll("%40", "@"));
  }, 150);
}

function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const named = run.formulas.findIndex(({ name }) => name === asked.get("formula"));
  showFormula(named >= 0 ? named : Math.max(0, run.formulas.findIndex(({ status }) => status === "violated")));
  const incident = view.formula.incidents.find((each) => keyOf(each) === asked.get("incident"));
  if (incident) showIncident(incident);
  const row = byId("incidents").querySelector("[aria-current=true]");
  if (row && view.incident !== listed[0]) byId("incidents").scrollTop = row.offsetTop;
  const step = parseInt(asked.get("step"));
  if (step >= 0) goTo(step);
}

// Controls

function moveAmongIncidents(by) {
  const row = byId("incidents").querySelectorAll(".row")[listed.indexOf(view.incident) + by];
  row?.focus();
  row?.click();
}

function moveInTime(frame) {
  pause();
  showFrame(frame);
}

function pointAt(agent) {
  if (agent === view.pointedAt) return;
  view.pointedAt = agent;
  drawCurves();
  drawSwarm();
  showValues();
}

const KEYS = {
  ArrowLeft: () => moveInTime(view.frame - 1),
  ArrowRight: () => moveInTime(view.frame + 1),
  ArrowUp: () => moveAmongIncidents(-1),
  ArrowDown: () => moveAmongIncidents(1),
  p: playOrPause,
  P: playOrPause,
};

document.onkeydown = (event) => {
  const isTyping = event.target.matches("select, #filter");
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey || isTyping) return;
  event.preventDefault();
  KEYS[event.key]();
};
byId("play").onclick = playOrPause;
byId("slider").oninput = (event) => goTo(event.target.valueAsNumber);
byId("graph").onchange = byId("zoom").onchange = drawSwarm;
byId("filter").oninput = byId("order").onchange = listIncidents;
byId("back").onclick = () => goTo(view.incident.worstStep);
byId("swarm").onpointermove = byId("swarm").onpointerdown = ({ offsetX, offsetY, pointerType }) => {
  const away = pixels().map((at) => (at ? Math.hypot(at[0] - offsetX, at[1] - offsetY) : Infinity));
  const least = away.reduce((a, b) => Math.min(a, b), Infinity);
  pointAt(least < (pointerType === "touch" ? 24 : 12) ? away.indexOf(least) : null);
};
byId("swarm").onpointerleave = ({ pointerType }) => {
  if (pointerType !== "touch") pointAt(null); // a finger leaves as soon as it has tapped
};
byId("map").onpointermove = (event) => (event.target.title = mapRows()[mapCell(event).row]);
byId("map").onclick = (event) => {
  const { step, row } = mapCell(event), slack = mapRows().length / 50; // a row may be a pixel high
  const incident = view.formula.incidents.find(({ agent, first, steps }) =>
    Math.abs((agent ?? 0) - row) <= slack && first <= step && step < first + steps);
  if (incident) showIncident(incident);
  goTo(step);
};
window.onresize = () => showFrame(view.frame);
window.onhashchange = followAddress;

document.title = byId("title").textContent = run.title;
byId("size").textContent = `${counted(everyone.length, "agent")} · ${counted(run.steps, "step")}`;
byId("notes").append(...run.notes.map(note));
if (run.warnings.length) {
  const summary = element("summary", "", `${counted(run.warnings.length, "warning")} that may bear on the verdicts`);
  byId("notes").append(element("details", "note", summary, ...run.warnings.map((text) => element("p", "", text))));
}
byId("layout").textContent = run.isLaidOut ? "laid out, as no positions were found" : "";
byId("graph").append(...run.graphs.map(({ name }) => new Option(name)));
byId("graph-choice").hidden = !run.graphs.length;
byId("slider").max = run.steps - 1;
byId("formulas").append(...run.formulas.map(formulaRow));
followAddress();
