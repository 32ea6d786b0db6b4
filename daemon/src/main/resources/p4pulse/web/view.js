"use strict";
// What the reader has chosen. It is all in the URL, so reloading, Back and a shared link keep it:
//   q           an address, a prefix, a name or an AS number
//   range       how far back to look, or else from and to
//   incident    the id of the incident that is open
//   sort-LIST   a column, with a minus sign for the lowest first
//   all-LIST    the list is not shortened

const FEW_ROWS = 10;
const MOST_ROWS = 200;
const NO_TIME = { range: "", from: "", to: "" };

function currentView() {
  const view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  // Someone may have mistyped a time.
  ["from", "to"].filter((name) => Number.isNaN(secondsOf(view[name]))).forEach((name) => delete view[name]);
  return view;
}

// The address of the current view with these changes. An empty value removes a choice.
function addressOf(changes) {
  return `#${new URLSearchParams(Object.entries({ ...currentView(), ...changes }).filter(([, value]) => value))}`;
}

function link(text, changes) {
  return withAttributes(element("a", "", text), { href: addressOf(changes) });
}

// Says what time a part of the page covers. The usual text applies if the reader has chosen no time.
function spanText(view, usual) {
  if (view.from || view.to) {
    const at = (text) => instant(rfc3339(secondsOf(text)));
    return `${view.from ? `from ${at(view.from)} ` : ""}${view.to ? `to ${at(view.to)} ` : ""}UTC`;
  }
  const option = [...document.querySelectorAll("#filters option")].find((each) => each.value === view.range);
  return view.range ? `in the ${option?.textContent ?? `last ${view.range}`}` : usual;
}

// The first rows, and a link that offers the rest.
function shortened(id, rows) {
  if (rows.length <= FEW_ROWS) {
    return [rows, ""];
  }
  const isWhole = Boolean(currentView()[`all-${id}`]);
  return [rows.slice(0, isWhole ? MOST_ROWS : FEW_ROWS), element("p", "empty",
    link(isWhole ? "Show fewer" : "Show more", { [`all-${id}`]: isWhole ? "" : "1" }),
    isWhole && rows.length > MOST_ROWS ? ` These are the first ${MOST_ROWS}; look up an address for others.` : "")];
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
