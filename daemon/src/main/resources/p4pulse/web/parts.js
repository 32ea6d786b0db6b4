"use strict";

const NONE = "–";

// Strings become text nodes, so no name or message is ever taken for markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

function show(id, ...children) {
  document.getElementById(id).replaceChildren(...children);
}

// On a narrow screen a row is a block, and each cell shows its heading.
function table(headings, rows, whenEmpty) {
  const cell = (content, column) => {
    const node = element("td", content === NONE ? "none" : "", content);
    node.dataset.heading = headings[column].textContent ?? headings[column];
    return node;
  };
  return rows.length === 0
    ? element("p", "empty", whenEmpty)
    : element("table", "",
      element("tr", "", ...headings.map((heading) => element("th", "", heading))),
      ...rows.map((cells) => element("tr", "", ...cells.map(cell))));
}

function button(text, className, action) {
  return Object.assign(element("button", className, text), { type: "button", onclick: action });
}

// In pixels, so that its text is as large on a phone as on a desk.
function canvas(width, height, label) {
  return shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
}

function time(seconds) {
  if (seconds === undefined) {
    return NONE;
  }
  const [scale, unit] = seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : [1e6, "µs"];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function count(number) {
  return number === undefined ? NONE : Math.round(number).toLocaleString("en");
}

function percent(part, whole) {
  return whole > 0 && part !== undefined ? `${Number((100 * part / whole).toPrecision(2))}%` : NONE;
}

function badge(text, isGood) {
  return element("span", `badge ${isGood === undefined ? "" : isGood ? "good" : "bad"}`, text);
}

function withInterval(format, estimate, low, high) {
  const end = (bound) => bound === undefined ? "?" : format(bound);
  const interval = low === undefined && high === undefined ? "" : `${end(low)} – ${end(high)}`;
  return element("span", "", format(estimate), element("small", "interval", interval));
}
