"use strict";
// The elements and the number formats that all parts of the page use.

const NONE = "–";

// Strings become text nodes, so a name or a message is never interpreted as HTML.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function withAttributes(node, attributes) {
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  return node;
}

function shape(tag, attributes, ...children) {
  const node = withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  node.append(...children);
  return node;
}

// The key lets an update recognise an item that it has shown before, even if the item has moved within its list.
function keyed(key, node) {
  return withAttributes(node, { "data-key": key });
}

function note(text) {
  return element("p", "empty", text);
}

// A heading is a string or a <th>. On a narrow screen each row is shown as a block, in which each cell repeats its
// heading.
function table(headings, rows, whenEmpty, keys = []) {
  const heads = headings.map((heading) => heading instanceof Node ? heading : element("th", "", heading));
  const cell = (content, column) => withAttributes(
    element("td", content === NONE ? "none" : "", content), { "data-heading": heads[column].textContent });
  if (rows.length === 0) {
    return whenEmpty instanceof Node ? whenEmpty : note(whenEmpty);
  }
  const body = rows.map((cells, index) => keyed(keys[index] ?? index, element("tr", "", ...cells.map(cell))));
  return withAttributes(element("div", "scrolls", element("table", "", element("tr", "", ...heads), ...body)),
    { tabindex: 0, role: "group", "aria-label": `Table of ${heads.map((head) => head.textContent).join(", ")}` });
}

function time(seconds) {
  if (seconds === undefined) {
    return NONE;
  }
  const [scale, unit] = seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : [1e6, "µs"];
  return seconds === 0 ? "0" : `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function duration(seconds) {
  const [length, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.round(seconds / length)} ${unit}`;
}

function secondsOf(text) {
  return Date.parse(text) / 1000;
}

function rfc3339(seconds) {
  return `${new Date(1000 * seconds).toISOString().slice(0, 19)}Z`;
}

function instant(text) {
  return text.slice(0, 19).replace("T", " ");
}

function count(number) {
  return number === undefined ? NONE : Math.round(number).toLocaleString("en");
}

function percent(part, whole = 1) {
  return whole > 0 && part !== undefined ? `${Number((100 * part / whole).toPrecision(2))}%` : NONE;
}

function words(key) {
  return key.replaceAll("_", " ");
}

function badge(text, isGood) {
  return element("span", `badge ${isGood === undefined ? "" : isGood ? "good" : "bad"}`, text);
}

function withInterval(format, estimate, low, high) {
  const end = (bound) => bound === undefined ? "?" : format(bound);
  const interval = low === undefined && high === undefined ? "" : `${end(low)} – ${end(high)}`;
  return element("span", "", format(estimate), element("small", "interval", interval));
}

function rowsOf(answer) {
  return Array.isArray(answer) ? answer : [];
}

// A list that could not be loaded must not look like an empty one.
function whyEmpty(answer, otherwise) {
  if (answer.failure) {
    return element("p", "failure", `Unknown: ${answer.failure}.`);
  }
  return note(answer.enabled === false ? `Not measured: ${answer.reason ?? "the config turns it off"}.` : otherwise);
}

function ownerOf(row) {
  return [row.name, row.asn !== undefined && `AS${row.asn} ${row.as_name ?? ""}`.trim()].filter(Boolean).join(", ");
}

function socket(row, role) {
  return `${row[role].includes(":") ? `[${row[role]}]` : row[role]}:${row[`${role}_port`]}`;
}
