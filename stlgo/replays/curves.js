// The signals that the formula reads, against time, for the agents who matter to the incident.

const INKS = [CAUSE, "#0072B2", "#009E73", "#E69F00", "#56B4E9"];
const CHART = { right: 4, top: 6, bottom: 18 };

/** A signal's number for an agent in a frame. NaN is a gap, or an absent agent. */
function sample(signal, agent, frame) {
  if (signal.isTheWorlds) return signal.offset + signal.values[frame];
  const site = frame * everyone.length + agent;
  return run.present[site] ? signal.offset + signal.values[site] : NaN;
}

/** How far that number may be from the truth. */
const errorOf = (signal, agent, frame) =>
  signal.errors?.[signal.isTheWorlds ? frame : frame * everyone.length + agent] ?? 0;

/** An end of an axis, with digits enough to tell it from the other end. */
function endText(number, span, { levels = [] }) {
  if (levels.length) return levels[Math.round(number)];
  const digits = span ? 3 + Math.max(0, Math.floor(Math.log10(Math.abs(number) / span))) : 6;
  return String(Number(number.toPrecision(Math.min(15, digits))));
}

function numberText(number, { levels = [], offset = 0 }) {
  if (isNaN(number)) return "unknown";
  if (levels.length) return levels[Math.round(number)];
  // Only the part beyond the offset has lost digits to single precision.
  const rounded = offset + Number((number - offset).toPrecision(6));
  return String(Number(rounded.toPrecision(15))).replace("Infinity", "inf");
}

/** The agents whose curves are drawn, each with its ink. The incident's own is black. */
function inked() {
  const { agent = null, causes = [], deciders = [] } = view.incident ?? {};
  const others = [...new Set([...causes, ...deciders])].filter((each) => each !== agent);
  const found = others.slice(0, INKS.length).map((each, at) => [each, INKS[at]]);
  if (agent !== null) found.unshift([agent, INK]);
  const isNew = view.pointedAt !== null && found.every(([each]) => each !== view.pointedAt);
  return isNew ? [...found, [view.pointedAt, GREY]] : found;
}

/** The frames to draw: those round the incident if the slider is near it, with no step left out. */
function framesInView() {
  const now = run.frames[view.frame].step, worst = view.incident?.worstStep ?? now;
  const middle = Math.abs(worst - now) <= run.stepsAround ? worst : now;
  const belongs = (frame) => run.frames[frame]?.step - now === frame - view.frame &&
    Math.abs(run.frames[frame].step - middle) <= run.stepsAround;
  let [first, last] = [view.frame, view.frame];
  while (belongs(first - 1)) first--;
  while (belongs(last + 1)) last++;
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
}

/** A chart has a title, and lines. A line has an ink, and for each frame a number and perhaps its error. */
function charts() {
  const { formula, incident } = view, found = [];
  if (incident?.sides) {
    const { first, curves } = incident.sides;
    const lines = curves.map(({ offset, values }, at) =>
      ({ ink: at ? QUIET : INK, isDashed: at > 0, at: (frame) => offset + values[run.frames[frame].step - first] }));
    const title = `${curves[0].name} against ${curves[1].name} (dashed), for ${incident.critical}`;
    found.push({ title, lines, scale: curves[0] });
  }
  for (const { signal: index, thresholds } of formula.reads) {
    const signal = run.signals[index], agents = signal.isTheWorlds ? [[null, INK]] : inked();
    const lines = agents.map(([agent, ink]) => 
      ({ ink, at: (frame) => sample(signal, agent, frame), error: (frame) => errorOf(signal, agent, frame) }));
    lines.push(...thresholds.map((number) => ({ ink: QUIET, isDashed: true, at: () => number })));
    const title = thresholds.length ? `${signal.name} against ${thresholds.join(", ")} (dashed)` : signal.name;
    found.push({ title, lines, scale: signal });
  }
  return found;
}

function drawChart(canvas, { lines, scale }, frames) {
  const { pen, width, height } = cleared(canvas), { right, top, bottom } = CHART;
  const left = width > 600 ? MAP_LEFT - 12 : 52; // a wide chart lines up with the map
  const ends = ({ at, error }, frame) => [-1, 0, 1].map((side) => at(frame) + (side && side * (error?.(frame) ?? 0)));
  const numbers = lines.flatMap((line) => frames.flatMap((frame) => ends(line, frame))).filter(Number.isFinite);
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  const [first, last] = [frames[0], frames.at(-1)], [wide, tall] = [width - left - right, height - top - bottom];
  const x = (frame) => left + ((frame - first + 0.5) / frames.length) * wide;
  const y = (number) => top + 4 + (high > low ? (high - number) / (high - low) : 0.5) * (tall - 8);

  const during = frames.filter((frame) => isDuring(view.incident, frame));
  pen.fillStyle = colour(view.incident?.kind === "incident" ? "during" : "chosen");
  if (during.length) pen.fillRect(x(during[0] - 0.5), top, (during.length / frames.length) * wide, tall);
  const cell = wide / frames.length;
  pen.globalAlpha = 0.15;
  for (const line of lines) {
    pen.fillStyle = line.ink;
    for (const frame of frames.filter((each) => line.error?.(each))) {
      const [least, , most] = ends(line, frame), [above, below] = [y(Math.min(most, high)), y(Math.max(least, low))];
      pen.fillRect(x(frame - 0.5), above, cell, below - above);
    }
  }
  pen.globalAlpha = 1;
  for (const { ink, isDashed, at } of [...lines].reverse()) {
    pen.setLineDash(isDashed ? [5, 4] : []);
    stroke(pen, ink, isDashed || ink === INK ? 1.4 : 2.6, () => {
      for (const frame of frames.filter((each) => Number.isFinite(at(each)))) {
        const isKnown = (each) => first <= each && each <= last && Number.isFinite(at(each));
        const half = Math.max(1.5, cell / 2); // a run of samples fills its cells, so that a lone one shows
        if (!isKnown(frame - 1)) pen.moveTo(x(frame) - half, y(at(frame)));
        pen.lineTo(x(frame), y(at(frame)));
        if (!isKnown(frame + 1)) pen.lineTo(x(frame) + half, y(at(frame)));
      }
    });
  }
  pen.fillStyle = INK;
  pen.fillRect(x(view.frame) - 0.5, top, 1, tall);
  pen.fillStyle = QUIET;
  pen.fillText(run.frames[first].tick, left, height - 7);
  pen.textAlign = "right";
  if (last > first) pen.fillText(run.frames[last].tick, width - right, height - 7);
  for (const end of numbers.length ? new Set([low, high]) : []) {
    pen.fillText(shortened(endText(end, high - low, scale), 10), left - 6, y(end), left - 8);
  }
  canvas.onclick = ({ offsetX }) => {
    const at = Math.floor(((offsetX - left) / wide) * frames.length);
    goTo(run.frames[frames[Math.max(0, Math.min(frames.length - 1, at))]].step);
  };
}

function drawCurves() {
  const all = charts(), holder = byId("charts"), frames = framesInView();
  if (holder.children.length !== all.length) {
    const chart = () => element("figure", "", element("code", ""), element("div", "frame", element("canvas", "")));
    holder.replaceChildren(...all.map(chart));
  }
  all.forEach(({ title }, at) => (holder.children[at].firstChild.textContent = title));
  all.forEach((chart, at) => drawChart(holder.children[at].querySelector("canvas"), chart, frames));
  byId("inks").replaceChildren(...inked().map(([agent, ink]) => {
    const line = element("i", "", "━ ");
    line.style.color = ink;
    return element("span", "", line, shortened(run.agents[agent], 24));
  }));
}

/** Beside the agent that is pointed at: what the formula reads of it in this frame. */
function showValues() {
  const agent = view.pointedAt, tip = byId("values"), at = agent === null ? null : pixels()[agent];
  tip.hidden = !at;
  if (!at) return;
  const rows = view.formula.reads.map(({ signal: index }) => {
    const signal = run.signals[index];
    const number = numberText(sample(signal, agent, view.frame), signal), error = errorOf(signal, agent, view.frame);
    return element("div", "", `${signal.name} `, element("b", "", number), error ? ` ± ${numberText(error, {})}` : "");
  });
  tip.replaceChildren(element("b", "", run.agents[agent]), ...rows);
  const { clientWidth, clientHeight } = byId("swarm");
  tip.style.left = `${Math.max(0, Math.min(at[0] + 16, clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${at[1] + 18 + tip.offsetHeight < clientHeight ? at[1] + 18 : Math.max(0, at[1] - 18 - tip.offsetHeight)}px`;
}
