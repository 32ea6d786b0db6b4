"use strict";
// The user's choices. All of them are in the URL, so a reload, the Back button and a shared link preserve them:
//   q           an address, a prefix, a name or an AS number
//   range       how far back to look; the alternative is a time range in from and to
//   incident    the id of the incident that is open
//   sort-LIST   the column to sort by, with a leading minus sign for ascending order
//   all-LIST    set if the user has expanded the list

const COLLAPSED_ROWS = 10;
const MAX_ROWS = 200;
const NO_TIME = { range: "", from: "", to: "" };

function currentView() {
  const view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  // Ignore a time in the URL that cannot be parsed.
  ["from", "to"].filter((name) => Number.isNaN(secondsOf(view[name]))).forEach((name) => delete view[name]);
  return view;
}

// Returns the URL fragment of the current view with these changes. An empty value removes a choice.
function addressOf(changes) {
  return `#${new URLSearchParams(Object.entries({ ...currentView(), ...changes }).filter(([, value]) => value))}`;
}

function link(text, changes) {
  return withAttributes(element("a", "", text), { href: addressOf(changes) });
}

// Describes the time range that a part of the page covers. The default text applies if the user has not chosen a range.
function spanText(view, defaultText) {
  if (view.from || view.to) {
    const at = (text) => instant(rfc3339(secondsOf(text)));
    return `${view.from ? `from ${at(view.from)} ` : ""}${view.to ? `to ${at(view.to)} ` : ""}UTC`;
  }
  const option = [...document.querySelectorAll("#filters option")].find((each) => each.value === view.range);
  return view.range ? `in the ${option?.textContent ?? `last ${view.range}`}` : defaultText;
}

// Returns the rows to show, and a link that shows more or fewer rows.
function shortened(id, rows) {
  if (rows.length <= COLLAPSED_ROWS) {
    return [rows, ""];
  }
  const isWhole = Boolean(currentView()[`all-${id}`]);
  return [rows.slice(0, isWhole ? MAX_ROWS : COLLAPSED_ROWS), element("p", "empty",
    link(isWhole ? "Show fewer" : "Show more", { [`all-${id}`]: isWhole ? "" : "1" }),
    isWhole && rows.length > MAX_ROWS ? ` These are the first ${MAX_ROWS}; look up an address to see other rows.` : "")];
}

function showFilters(view) {
  const { q, range, from, to } = document.getElementById("filters").elements;
  const local = (text) => text ? rfc3339(secondsOf(text)).slice(0, -1) : "";
  q.value = view.q ?? "";
  from.value = local(view.from);
  to.value = local(view.to);
  if (range) {
    range.value = view.from || view.to ? "chosen" : view.range ?? "";
  }
  show("reset", Object.keys(view).length > 0 ? withAttributes(element("a", "", "Show everything"), { href: "#" }) : "");
}

function listenToFilters() {
  const form = document.getElementById("filters");
  const { q, range, from, to } = form.elements;
  const utc = (input) => input.value && rfc3339(secondsOf(`${input.value}Z`));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.hash = addressOf({
      q: q.value.trim(), incident: "", from: utc(from), to: utc(to), ...(from.value || to.value ? { range: "" } : {}),
    });
  });
  range?.addEventListener("change", () => {
    location.hash = addressOf({ ...NO_TIME, q: q.value.trim(), range: range.value });
  });
}
