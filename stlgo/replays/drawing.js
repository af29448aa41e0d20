// The data, and the two pictures of it: the swarm and the map. contents.py says what the data is.
"use strict";

const byId = (id) => document.getElementById(id);
const TYPES = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float32: Float32Array };

function unpacked(_, value) {
  if (value?.base64 === undefined) return value;
  const text = atob(value.base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new TYPES[value.type](bytes.buffer);
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const button = (className, onclick, ...children) =>
  Object.assign(element("button", className, ...children), { onclick });
const quiet = (text) => element("span", "quiet", text);

const run = JSON.parse(byId("data").textContent, unpacked);
const everyone = [...run.agents.keys()];
const view = { formula: null, incident: null, frame: 0, pointedAt: null };

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const [INK, QUIET, GREY, ROUTE, CAUSE] = ["ink", "quiet", "absent", "route", "cause"].map(colour);
// In the order of contents.State.
const DOTS = [GREY, ...["satisfied", "in-doubt", "inconclusive", "violated"].map(colour)];
const CELLS = ["white", colour("calm"), ...DOTS.slice(2)];
const TURNS = { 2: 0, 3: Math.PI / 4, 4: 0 }; // these states are squares, so that shape tells them too
const MOST_NAMED = 30, MAP_LEFT = 96, MAP_BOTTOM = 20;

function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas, pen = canvas.getContext("2d");
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

function stroke(pen, strokeStyle, lineWidth, trace) {
  Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
  trace();
  pen.stroke();
}

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Whether a frame's step lies in an incident. */
function isDuring(incident, frame) {
  const { step } = run.frames[frame];
  return Boolean(incident) && incident.first <= step && step < incident.first + incident.steps;
}

// The swarm

/** The incident's agent, if it has one, and then those who decide. */
function marked() {
  return view.incident ? [view.incident.agent, ...view.incident.deciders].filter((a) => a !== null) : [];
}

/** The incident's causes, if they are at work in this frame: at the steps of their samples, or all
 * through the incident if they cause it there and then. */
function causesIn(frame) {
  if (!view.incident?.causes.length) return [];
  const { causes, causeSteps: [first, last], worstStep } = view.incident, { step } = run.frames[frame];
  const isAtWork = (at) => first <= at && at <= last;
  return isAtWork(step) || (isAtWork(worstStep) && isDuring(view.incident, frame)) ? causes : [];
}

/** [x, y], or null if the agent is absent or its position is unknown. */
function place(agent, frame) {
  const site = frame * everyone.length + agent, at = 2 * (run.isLaidOut ? agent : site);
  return run.present[site] && !isNaN(run.places[at]) ? [run.places[at], run.places[at + 1]] : null;
}

/** The box that holds these agents in the frames nearby, so that the picture follows smoothly. */
function boxAround(agents) {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (let frame = Math.max(0, view.frame - 8); frame <= view.frame + 8; frame++) {
    if (run.frames[frame]?.step - run.frames[view.frame].step !== frame - view.frame) continue;
    for (const [x, y] of agents.map((agent) => place(agent, frame)).filter(Boolean)) {
      [left, right] = [Math.min(left, x), Math.max(right, x)];
      [bottom, top] = [Math.min(bottom, y), Math.max(top, y)];
    }
  }
  return { x: (left + right) / 2, y: (bottom + top) / 2, width: right - left, height: top - bottom };
}

/** Each agent's pixel, or null. */
function pixels() {
  const { clientWidth: width, clientHeight: height } = byId("swarm"), whole = boxAround(everyone);
  const isZoomed = byId("zoom").checked && marked().some((agent) => place(agent, view.frame));
  const box = isZoomed ? boxAround(marked()) : whole;
  const least = Math.max(whole.width, whole.height) / 4 || 1;
  const scale = Math.min((width - 90) / Math.max(box.width, least), (height - 44) / Math.max(box.height, least));
  return everyone.map((agent) => {
    const at = place(agent, view.frame);
    return at && [width / 2 + (at[0] - box.x) * scale, height / 2 - (at[1] - box.y) * scale];
  });
}

function edges() {
  const graph = run.graphs[byId("graph").selectedIndex], found = [];
  if (!graph) return found;
  for (let e = graph.starts[view.frame]; e < graph.starts[view.frame + 1]; e++) {
    found.push([graph.tails[e], graph.heads[e]]);
  }
  return found;
}

/** With `hasHeads`, an edge that goes only one way is an arrow. */
function drawEdges(pen, points, pairs, ink, width, hasHeads) {
  const known = new Set(hasHeads ? pairs.map(String) : []);
  for (const [tail, head] of pairs) {
    if (!points[tail] || !points[head] || tail === head) continue;
    const [x0, y0] = points[tail], [x, y] = points[head], angle = Math.atan2(y0 - y, x0 - x);
    const back = (length, turn) => [x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn)];
    stroke(pen, ink, width, () => {
      pen.moveTo(x0, y0);
      pen.lineTo(x, y);
      if (!hasHeads || known.has(`${head},${tail}`)) return;
      pen.moveTo(...back(16, -0.2));
      pen.lineTo(...back(10, 0));
      pen.lineTo(...back(16, 0.2));
    });
  }
}

function drawDot(pen, [x, y], state, radius) {
  stroke(pen, "white", 2, () => {
    if (!(state in TURNS)) return pen.arc(x, y, radius, 0, 2 * Math.PI);
    for (let corner = 0; corner < 4; corner++) {
      const angle = TURNS[state] + (corner * Math.PI) / 2;
      pen.lineTo(x + 1.6 * radius * Math.cos(angle), y + 1.6 * radius * Math.sin(angle));
    }
    pen.closePath();
  });
  pen.fillStyle = DOTS[state];
  pen.fill();
}

function drawCause(pen, [x, y]) {
  stroke(pen, "white", 2, () => {
    for (const [across, down] of [[0, -7.5], [7, 5], [-7, 5]]) pen.lineTo(x + across, y + down);
    pen.closePath();
  });
  pen.fillStyle = CAUSE;
  pen.fill();
}

/** Beside each agent, on the first side where no name or marked agent stands. */
function drawNames(pen, points, agents, width) {
  const taken = marked().filter((each) => points[each]).map((each) => [points[each][0] - 9, points[each][1], 18]);
  const middle = agents.reduce((sum, agent) => sum + points[agent][0], 0) / agents.length;
  for (const agent of agents) {
    const [x, y] = points[agent], name = shortened(run.agents[agent], 24);
    const isWanted = agent === view.incident?.agent || agent === view.pointedAt;
    pen.font = `${isWanted ? "bold 13px" : "12px"} system-ui, sans-serif`;
    const size = pen.measureText(name).width;
    const gap = marked().includes(agent) ? 15 : 8;
    const sides = [[x + gap, y], [x - gap - size, y], [x - size / 2, y - gap - 5], [x - size / 2, y + gap + 6]];
    if (x < middle) sides.unshift(sides[1]); // outwards, clear of the edges between them
    const isFree = ([a, b]) => a >= 0 && a + size <= width &&
      taken.every(([c, d, length]) => Math.abs(b - d) > 13 || a > c + length || c > a + size);
    const side = sides.find(isFree) ?? (isWanted ? sides[0] : null);
    if (!side) continue;
    taken.push([...side, size]);
    Object.assign(pen, { strokeStyle: "white", lineWidth: 4, fillStyle: INK });
    pen.strokeText(name, ...side);
    pen.fillText(name, ...side);
  }
}

function drawSwarm() {
  const { pen, width } = cleared(byId("swarm")), { formula, incident, frame, pointedAt } = view;
  const points = pixels(), pairs = edges(), isFew = everyone.length <= MOST_NAMED;
  const inFocus = (agent) => agent === incident?.agent || agent === pointedAt;
  drawEdges(pen, points, pairs, isFew ? "#B4BCC4" : "#D9DEE3", 1, isFew);
  const near = pairs.filter((pair) => pair.some(inFocus));
  drawEdges(pen, points, near, INK, 1.3, true);
  for (const { step, agents } of incident?.routes ?? []) {
    const hops = agents.slice(1).map((head, at) => [agents[at], head]);
    if (step === run.frames[frame].step) drawEdges(pen, points, hops, ROUTE, 3, true);
  }
  const state = (agent) => (formula.isLocal ? formula.states[frame * everyone.length + agent] : 0);
  for (const agent of everyone.filter((each) => points[each]).sort((a, b) => state(a) - state(b))) {
    drawDot(pen, points[agent], state(agent), everyone.length > 400 ? 2.5 : 4);
  }
  for (const agent of causesIn(frame)) {
    if (points[agent] && agent !== incident.agent) drawCause(pen, points[agent]);
  }
  for (const agent of marked().filter((each) => points[each])) {
    for (const radius of agent === incident.agent ? [9, 12.5] : [9]) {
      stroke(pen, INK, 1.3, () => pen.arc(...points[agent], radius, 0, 2 * Math.PI));
    }
  }
  const named = new Set([pointedAt, ...marked(), ...(isFew ? everyone : near.flat())]);
  drawNames(pen, points, [...named].filter((agent) => points[agent]).slice(0, MOST_NAMED), width);
  const unplaced = everyone.filter((a) => run.present[frame * everyone.length + a] && !points[a]);
  pen.fillStyle = QUIET;
  if (unplaced.length) pen.fillText(`No position: ${unplaced.map((a) => run.agents[a]).join(", ")}`, 12, 8);
}

// The map

/** A formula's cells, a pixel each. It is painted once. */
function mapImage(map) {
  if (map.image) return map.image;
  map.image = Object.assign(document.createElement("canvas"), { width: map.columns, height: map.rows || 1 });
  const pen = map.image.getContext("2d");
  map.cells.forEach((state, at) => {
    if (state !== map.cells[at - 1]) pen.fillStyle = CELLS[state];
    pen.fillRect(at % map.columns, Math.floor(at / map.columns), 1, 1);
  });
  return map.image;
}

const mapRows = () => (view.formula.isLocal ? run.agents : ["the system"]);

function drawMap() {
  const { pen, width, height } = cleared(byId("map")), rows = mapRows(), { map } = view.formula;
  const wide = width - MAP_LEFT, high = height - MAP_BOTTOM;
  const x = (step) => MAP_LEFT + ((step + 0.5) / run.steps) * wide;
  const y = (row) => ((row + 0.5) / rows.length) * high;
  pen.imageSmoothingEnabled = wide < map.columns; // or a narrow window would drop columns
  pen.drawImage(mapImage(map), MAP_LEFT, 0, wide, high);
  const thickness = Math.max(4, high / rows.length);
  const incidents = view.formula.incidents.filter(({ kind }) => kind === "incident");
  const areFew = view.formula.incidentCount <= MOST_NAMED;
  for (const { agent, first, steps, atTheEnd } of areFew ? [...incidents].reverse() : []) {
    pen.fillStyle = colour(atTheEnd ? "in-doubt" : "violated"); // again, large enough to be seen
    pen.fillRect(x(first - 0.5), y(agent ?? 0) - thickness / 2, Math.max(3, (steps * wide) / run.steps), thickness);
  }

  pen.fillStyle = QUIET;
  let freeFrom = 0;
  for (const { step, text } of run.ticks) {
    const size = pen.measureText(text).width, left = Math.min(x(step) - size / 2, width - size);
    if (left < freeFrom) continue;
    pen.fillRect(x(step), high, 1, 4);
    pen.fillText(text, left, high + 12);
    freeFrom = left + size + 12;
  }
  pen.textAlign = "right";
  const own = view.incident?.agent ?? null, every = Math.ceil((18 * rows.length) / high);
  const name = (row) => pen.fillText(shortened(rows[row], 12), MAP_LEFT - 8, Math.max(6, y(row)), MAP_LEFT - 12);
  for (let row = 0; row < rows.length; row += every) {
    if (own === null || Math.abs(y(row) - y(own)) > 14) name(row);
  }
  if (own !== null) {
    Object.assign(pen, { fillStyle: INK, font: "bold 12px system-ui, sans-serif" });
    name(own);
    const half = thickness / 2 + (thickness > 4 ? 0 : 1.5);
    stroke(pen, INK, 0.7, () => pen.rect(MAP_LEFT, y(own) - half, wide, 2 * half));
  }
  pen.fillStyle = INK;
  pen.fillRect(x(run.frames[view.frame].step) - 0.75, 0, 1.5, high);
}

/** The step and the row under the pointer. */
function mapCell({ offsetX, offsetY, target }) {
  const among = (count, share) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
  return {
    step: among(run.steps, (offsetX - MAP_LEFT) / (target.clientWidth - MAP_LEFT)),
    row: among(mapRows().length, offsetY / (target.clientHeight - MAP_BOTTOM)),
  };
}
