// Building and updating elements. A string is only ever made into a text node or an attribute's value.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== false && child != null && child !== "") element.append(child);
  }
  return element;
}

export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// show gives an element these children. It changes only what differs, so that focus, selection and scrolling survive
// an update. A child continues the one with the same data-key, or else the one of its tag in its place.
export function show(parent, ...children) {
  merge(parent, h("div", {}, children));
}

function merge(parent, draft) {
  const identities = (nodes) => {
    let place = 0;
    return nodes.map((node) => `${node.nodeName} ${node.dataset?.key ?? `#${place++}`}`);
  };
  const present = [...parent.childNodes];
  const wanted = [...draft.childNodes];
  const old = new Map(identities(present).map((identity, i) => [identity, present[i]]));
  const next = identities(wanted).map((identity, i) => {
    const node = old.get(identity);
    old.delete(identity);
    return node ? adopt(node, wanted[i]) : wanted[i];
  });
  const kept = new Set(next);
  for (const node of present) if (!kept.has(node)) node.remove();
  let cursor = parent.firstChild;
  for (const node of next) {
    if (node === cursor) cursor = cursor.nextSibling;
    else parent.insertBefore(node, cursor);
  }
}

function adopt(node, draft) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== draft.data) node.data = draft.data;
    return node;
  }
  for (const name of node.getAttributeNames()) if (!draft.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of draft.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  node.onclick = draft.onclick;
  merge(node, draft);
  return node;
}
