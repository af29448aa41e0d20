// The explanation of the chosen incident, or of the closest call.

const who = ({ agent }) => (agent === null ? "the system" : `agent ${run.agents[agent]}`);
const note = (text) => element("p", "note", text);

function claimItem(claim) {
  const mark = claim.holds ? element("i", "satisfied", "✓ ") : element("i", "violated", "✗ ");
  const line = button("claim", () => goTo(claim.step), element("b", "", claim.value), mark,
    element("code", "", claim.formula), quiet(`${claim.who} at ${claim.when}`), quiet(claim.remark));
  const reasons = claim.because.map(claimItem);
  if (claim.omitted) reasons.push(element("li", "quiet", `and ${claim.omitted} more`));
  return element("li", "", line, element("ul", "", ...reasons));
}

function agentsNamed(agents, count) {
  const names = agents.slice(0, MOST_NAMED).map((agent) => run.agents[agent]);
  const more = count > names.length ? ` and ${count - names.length} more` : "";
  return `${count > 1 ? "agents" : "agent"} ${names.join(", ")}${more}`;
}

function reasons(incident) {
  const { kind, when, deciders, deciderCount, causes, causeCount, claim, caveat } = incident;
  const what = { incident: "fails at", doubt: "may fail at", closest: "comes closest to failing at" }[kind];
  const parts = [element("p", "", element("b", "", who(incident)), ` ${what} ${when}.`)];
  if (incident.atTheEnd) parts.push(note("At the end: this may be no violation, if the trace went on."));
  if (caveat) parts.push(note(caveat));
  if (causes.length) parts.push(element("p", "deciders", element("i", "cause", "▲ "), `Caused by ${agentsNamed(causes, causeCount)}.`));
  else if (deciders.length) parts.push(element("p", "deciders", `Decided by ${agentsNamed(deciders, deciderCount)}.`));
  return claim ? [...parts, element("ul", "", claimItem(claim)), quiet("These values are min-max margins.")] : parts;
}

function withoutIncident({ status, incidentCount }) {
  if (incidentCount) return "The steps of this formula's incidents are not kept.";
  return status === "inconclusive" ? "What is unknown leaves the verdict open." : "There is no incident to explain.";
}

function showWhy() {
  const { formula, incident } = view, premises = formula.unmetPremises.join(" and ");
  const parts = premises ? [note(`Satisfied, but never put to the test: ${premises} never held.`)] : [];
  if (incident) parts.push(...reasons(incident));
  else if (!premises) parts.push(element("p", "", withoutIncident(formula)));
  parts.push(...formula.names.map((definition) => element("code", "name", definition)));
  byId("why").replaceChildren(...parts);
}

/** The reasons are those of one step. Say which, and lead back to it from any other. */
function showWhoseWhy() {
  const step = view.incident?.worstStep, text = run.frames.find((frame) => frame.step === step)?.text;
  byId("why-step").textContent = text ? `at ${text}` : "";
  byId("back").hidden = !text || run.frames[view.frame].step === step;
  byId("back").textContent = `The slider is at another step. Go back to step ${step}`;
}
