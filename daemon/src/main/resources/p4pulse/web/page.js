"use strict";
// Loads the data, shows it, and refreshes it.

const REFRESH_MILLIS = 2000;
// A view that is slow to load, such as a month of history, is refreshed less often. The pause is this many times the
// loading time.
const PAUSE_PER_LOADING_TIME = 10;

// The latest data, the time when it arrived, and the view that it belongs to.
let shown = null;
let isPointerDown = false;
let latestRequest = 0;
let refreshTimer;

function showState(text, isGood, warnings) {
  show("state", badge(text, isGood));
  show("warnings", ...[...new Set(warnings)].filter(Boolean).map((warning) => element("p", "", warning)));
}

function stateOf({ switch: device, input, engine }) {
  if (!device.up) {
    return [device.backup ? "backup" : "switch down", false];
  }
  return input?.up === false ? ["input ended", false] : [engine === "exact" ? "measuring" : "switch up", true];
}

function showStatus(data) {
  const { status, packets } = data;
  const device = status.switch;
  const failures = device.up ? Object.values(data).filter((answer) => answer.failure) : [];
  const [state, isGood] = stateOf(status);
  const isIncomplete = isGood && failures.some(({ isMistake }) => !isMistake);
  showState(isIncomplete ? "incomplete" : state, isGood && !isIncomplete, [
    ...failures.map(({ failure, isMistake }) =>
      isMistake ? `This cannot be looked up: ${failure.replace(/^prefix: /, "")}.` : `Part of this page could not be loaded: ${failure}.`),
    device.reason,
    ...(device.missing ?? []).map(({ what, reason, effect }) => `No ${what}: ${reason}. So ${effect}.`),
    ...device.warnings ?? [],
    status.config?.reason && `The reload failed, so the previous config is still in use: ${status.config.reason}`,
    status.state?.problem,
    status.history?.problem,
    status.reports?.problem,
    ...Object.entries(status.measurements).map(
      ([name, { reason }]) => reason && `The measurement ${name} is off: ${reason}`),
    ...status.input?.warnings ?? [],
    ...status.warnings ?? [],
    ...status.blind_spots.map(({ advice }) => advice),
    ...status.sizing.map(({ key, verdict, advice }) => `${key} is ${words(verdict)}: ${advice}`),
  ]);
  const seen = packets.total === undefined ? "" : `${count(packets.total)} packets`;
  show("about", [status.engine === "exact" ? "exact engine" : device.kind, device.address, seen].filter(Boolean).join(" · "));
  show("slas", table(["group", "objective", "over the limit", ""],
    (status.slas ?? []).map((sla) => [
      sla.group,
      `p${Number((100 * sla.quantile).toPrecision(6))} ≤ ${time(sla.limit_seconds)}`,
      percent(sla.samples_over_limit, sla.samples),
      badge(words(sla.state), { met: true, breached: false }[sla.state]),
    ]), "No SLAs."));
  show("errors", table(["time (UTC)", "error"], status.recent_errors.map((error) => [instant(error.time), error.message]), "None."));
}

function showData(data, view) {
  if (REPORT) {
    showState("report", true, [REPORT.error, ...REPORT.warnings]);
    show("about", [REPORT.title, `${count(REPORT.packets.total)} packets`,
      REPORT.prefix && `only ${REPORT.prefix}`].filter(Boolean).join(" · "));
    showLink(REPORT.link);
  } else {
    showStatus(data);
    showPaths(data.links, data.flows);
  }
  showVerdict(data, view);
  showHistory(data, view, showIncidents(data, view));
  showFindings(data, view);
  LISTS.forEach((id) => showList(id, data, REPORT?.sort ?? "rtt_seconds"));
  showDelays(data.recent_delays);
  showReordering(data.reordering);
}

function showFailure(error) {
  const age = shown && `What is shown is from ${instant(rfc3339(shown.time))} UTC, ${duration(Date.now() / 1000 - shown.time)} ago.`;
  if (error instanceof TokenError) {
    showState("needs a token", false, [error.message, age]);
  } else {
    showState("agent unreachable", false, [`The agent does not answer: ${error.message}.`, age]);
  }
}

async function refresh() {
  const request = ++latestRequest;
  const [view, address, start] = [currentView(), location.hash, performance.now()];
  clearTimeout(refreshTimer);
  const { data, error } = REPORT ? { data: loadFromReport(view) }
    : await loadFromAgent(view).then((loaded) => ({ data: loaded }), (failure) => ({ error: failure }));
  if (request !== latestRequest) {
    return;
  }
  if (!REPORT) {
    refreshTimer = setTimeout(refresh, Math.max(REFRESH_MILLIS, error ? 0 : PAUSE_PER_LOADING_TIME * (performance.now() - start)));
  }
  document.getElementById("login").hidden = !(error instanceof TokenError);
  document.body.classList.toggle("stale", Boolean(error) || data.status?.switch.up === false);
  isRefresh = shown?.address === address;
  if (error) {
    showFailure(error);
  } else if (!(isRefresh && isPointerDown)) {
    // Nothing may move between the press and the release of a click.
    const isOtherIncident = shown !== null && shown.view.incident !== view.incident;
    shown = { data, view, address, time: Date.now() / 1000 };
    showData(data, view);
    if (isOtherIncident && document.activeElement.form === undefined) {
      document.getElementById("incidents-title").focus();
    }
  }
}

document.getElementById("login").addEventListener("submit", (event) => {
  event.preventDefault();
  // Keep only visible ASCII characters. A header cannot hold others, and a pasted token may include a space.
  sessionStorage.setItem("token", event.target.querySelector("input").value.replace(/[^!-~]/g, ""));
  refresh();
});
for (const type of ["pointerdown", "pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(type, () => { isPointerDown = type === "pointerdown"; });
}
addEventListener("resize", () => shown && showCharts(rowsOf(shown.data.history), shown.data.health.columns ?? []));
addEventListener("hashchange", () => {
  showFilters(currentView());
  refresh();
});
if (REPORT) {
  document.querySelectorAll(".live").forEach((part) => part.remove());
}
listenToFilters();
showFilters(currentView());
refresh();
