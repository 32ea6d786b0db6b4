"use strict";
// Changes the page in place, so that a refresh keeps the keyboard focus and the selected text.

// True during an automatic refresh, which must not change what the user has focused or selected. False when the user
// has asked for another view.
let isRefresh = false;

function show(id, ...children) {
  updateChildren(document.getElementById(id), element("div", "", ...children));
}

function showSection(id, isShown) {
  document.getElementById(id).parentElement.hidden = !isShown;
}

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.getRangeAt(0).intersectsNode(node);
}

function isInUse(node) {
  return node.contains(document.activeElement) || isSelected(node);
}

// Children without a key are matched in their order.
function childrenByKey(parent) {
  const seen = new Map();
  return new Map([...parent.childNodes].map((node) => {
    const kind = `${node.nodeName} ${node.dataset?.key ?? ""}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    return [`${kind} ${seen.get(kind)}`, node];
  }));
}

function updateChildren(parent, model) {
  const present = childrenByKey(parent);
  const wanted = [...childrenByKey(model)].map(([key, node]) => present.has(key) ? update(present.get(key), node) : node);
  const kept = new Set(wanted);
  [...present.values()]
    .filter((node) => !kept.has(node) && !(isRefresh && isInUse(node)))
    .forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const node of wanted) {
    if (node === next || (node.parentNode === parent && isInUse(node))) {
      // A node that is moved loses the focus, so the others move instead.
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
  }
}

function update(node, model) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== model.data && !(isRefresh && isSelected(node))) {
      node.data = model.data;
    }
    return node;
  }
  node.getAttributeNames().filter((name) => !model.hasAttribute(name)).forEach((name) => node.removeAttribute(name));
  model.getAttributeNames()
    .filter((name) => node.getAttribute(name) !== model.getAttribute(name))
    .forEach((name) => node.setAttribute(name, model.getAttribute(name)));
  updateChildren(node, model);
  return node;
}
