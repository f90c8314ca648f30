"use strict";

// Users' text reaches the page through textContent and data attributes only, never as markup.

const REFRESH_MS = 1000;
const TIMEOUT_MS = 5000;
const CHART = { seconds: 120, width: 240, height: 48, margin: 3 };
// A longer silence is drawn as a gap, not as a line that was never measured.
const LONGEST_STEP_SECONDS = 20;

const byId = (id) => document.getElementById(id);

function fromTemplate(id, textByClass) {
  const element = byId(id).content.firstElementChild.cloneNode(true);
  for (const [name, text] of Object.entries(textByClass)) {
    element.querySelector(`.${name}`).textContent = text;
  }
  return element;
}

function formatValue(value) {
  if (typeof value !== "number") return value === null ? "–" : String(value);
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

function formatSeconds(seconds) {
  if (seconds < 10) return `${Math.max(seconds, 0).toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${Math.round(seconds / 3600)} h`;
}

function formatReading(name, value) {
  if (typeof value === "boolean") return value ? "on" : "off";
  const isCoordinate = /^(latitude|longitude)$/.test(name) && typeof value === "number";
  return isCoordinate ? value.toFixed(5) : formatValue(value);
}

function formatSignal(signal) {
  if (signal.kind === "text") return signal.text ?? "–";
  const isFlag = signal.kind === "flag" && signal.value !== null;
  return formatReading(signal.name, isFlag ? signal.value !== 0 : signal.value);
}

function listValues(values) {
  return Object.entries(values).map(([name, value]) => `${name} ${formatReading(name, value)}`);
}

function alertRow(alert, now) {
  const rule = alert.params.length ? `${alert.rule}(${alert.params.join(", ")})` : alert.rule;
  const since = formatSeconds(now - alert.t);
  const lasted = "duration" in alert ? [`lasted ${formatSeconds(alert.duration)}`] : [];
  const values = { ...alert.values, ...alert.position };
  const row = fromTemplate("alert-row", {
    message: alert.message || alert.rule,
    advice: alert.state === "raised" ? (alert.advice ?? "") : "",
    when: alert.state === "raised" ? `for ${since}` : `${since} ago`,
    facts: [alert.severity, rule, ...lasted, ...listValues(values)].join(" · "),
  });
  row.dataset.severity = alert.severity;
  return row;
}

function blindRow(blind, signals) {
  const describe = (name) => signals.find((signal) => signal.name === name).description || name;
  return fromTemplate("alert-row", {
    message: `Not watched: ${blind.map(({ rule }) => rule).join(", ")}`,
    facts: `No reading of: ${[...new Set(blind.flatMap(({ lacks }) => lacks))].map(describe).join("; ")}`,
  });
}

function allClearText(state, blind) {
  if (state === "asleep") return "No active alert. The car is parked, and is not being asked.";
  if (state !== "online" && state !== "overloaded") return "Nothing is known about the car now.";
  return blind.length ? "No active alert among the other rules." : "No active alert.";
}

function noticeRow(notice, now) {
  const meanings = Object.entries(notice.code_texts ?? {}).map(([code, text]) => `${code}: ${text}`);
  return fromTemplate("alert-row", {
    message: notice.detail,
    advice: meanings.join("\n"),
    when: `${formatSeconds(now - notice.t)} ago`,
    facts: listValues(notice.freeze_frame ?? {}).join(" · "),
  });
}

function shareRow(signal, budget) {
  const row = fromTemplate("share-row", {
    name: signal.name,
    rate: `${signal.rate.toFixed(1)}/s`,
    reason: signal.reason,
  });
  row.querySelector(".fill").style.width = `${Math.min(100, (100 * signal.rate) / budget)}%`;
  return row;
}

function chartPath(points, now, low, high) {
  const span = Math.min(CHART.seconds, Math.max(now, 1));
  const x = (t) => CHART.width * (1 - (now - t) / span);
  const fraction = (value) => (high > low ? (high - value) / (high - low) : 0.5);
  const y = (value) => CHART.margin + fraction(value) * (CHART.height - 2 * CHART.margin);
  const steps = points.map(([t, value], index) => {
    const joined = index > 0 && t - points[index - 1][0] <= LONGEST_STEP_SECONDS;
    return `${joined ? "L" : "M"}${x(t).toFixed(1)} ${y(value).toFixed(1)}h0`;
  });
  return steps.join("");
}

function signalNote(signal, low, high) {
  if (signal.state !== "ok") return signal.state;
  if (signal.age === null) return "no value yet";
  if (signal.kind !== "number") return "";
  return high > low ? `${formatValue(low)}–${formatValue(high)}` : "steady";
}

function signalCard(signal, now) {
  const values = signal.chart.map(([, value]) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const card = fromTemplate("signal-card", {
    name: signal.description || signal.name,
    input: signal.name,
    age: signal.age === null ? "" : `${formatSeconds(signal.age)} old`,
    value: formatSignal(signal),
    unit: signal.unit,
    note: signalNote(signal, low, high),
  });
  card.dataset.state = signal.state;
  card.dataset.kind = signal.kind;
  card.querySelector("path").setAttribute("d", chartPath(signal.chart, now, low, high));
  return card;
}

function showState(state, detail) {
  byId("state").textContent = state;
  byId("state").dataset.state = state;
  byId("detail").textContent = detail;
  document.querySelector("main").classList.toggle("outdated", state === "unreachable");
}

function show(status) {
  const { t: now, active_alerts: active, recent_alerts: recent, signals } = status;
  showState(status.state, status.detail);
  document.title = active.length ? `(${active.length}) obdmon` : "obdmon";
  byId("vehicle").textContent = status.vehicle;
  const blind = status.blind_rules;
  byId("blind").replaceChildren(...(blind.length ? [blindRow(blind, signals)] : []));
  byId("active").replaceChildren(...active.map((alert) => alertRow(alert, now)));
  byId("all-clear").hidden = active.length > 0;
  byId("all-clear").textContent = allClearText(status.state, blind);
  byId("notices").replaceChildren(...status.notices.map((notice) => noticeRow(notice, now)));
  byId("recent").replaceChildren(...recent.map((alert) => alertRow(alert, now)));
  byId("history").hidden = recent.length === 0;
  byId("budget").textContent =
    `${status.rate.toFixed(1)} of ${status.budget} requests/s · ${status.policy} policy`;
  const polled = signals.filter((signal) => signal.state !== "unsupported");
  byId("shares").replaceChildren(...polled.map((signal) => shareRow(signal, status.budget)));
  byId("signals").replaceChildren(...signals.map((signal) => signalCard(signal, now)));
}

async function refresh() {
  try {
    const reply = await fetch("api/status", { signal: AbortSignal.timeout(TIMEOUT_MS) });
    show(await reply.json());
  } catch {
    showState("unreachable", "obdmon does not answer. What is shown below is out of date.");
  }
  setTimeout(refresh, REFRESH_MS);
}

refresh();
