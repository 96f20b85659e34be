// A picture of the cluster's own tree.

import { h, svg } from "./dom.js";
import { number, plural } from "./format.js";
import { empty, hasEnded, legend } from "./parts.js";

// In pixels. LEVEL is the most that lies between a node and its children.
const HEIGHT = 220;
const LEVEL = 100;
const MARGIN = 12;

// layout gives each leaf an equal share of the width, and each node the middle of its leaves. Parents come before their
// children in the list.
function layout(nodes) {
  const places = nodes.map(() => ({ leaves: 0, depth: 0, left: 0, used: 0, inner: false }));
  for (let i = nodes.length - 1; i >= 0; i--) {
    places[i].leaves ||= 1;
    const parent = places[nodes[i].parent];
    if (parent) Object.assign(parent, { leaves: parent.leaves + places[i].leaves, inner: true });
  }
  nodes.forEach((node, i) => {
    const [place, parent] = [places[i], places[node.parent]];
    if (parent) {
      Object.assign(place, { depth: parent.depth + 1, left: parent.left + parent.used });
      parent.used += place.leaves;
    }
    place.x = `${(2 + (96 * (place.left + place.leaves / 2)) / places[0].leaves).toFixed(2)}%`;
  });
  return places;
}

export function treePicture(nodes, job) {
  if (nodes.length === 0) return empty(hasEnded(job) ? "The job has no tree to show." : "The search has not begun.");
  const places = layout(nodes);
  const depth = Math.max(...places.map((place) => place.depth));
  const y = (place) => (MARGIN + place.depth * Math.min(LEVEL, (HEIGHT - 2 * MARGIN) / (depth || 1))).toFixed(1);
  const radius = Math.max(1.5, Math.min(6, 250 / places[0].leaves, 90 / (depth || 1)));
  const state = (node, i) => (node.running ? "running" : node.closed ? "closed" : places[i].inner ? "divided" : "open");
  const caption = nodes.length === 1 ? "The problem is undivided." : `${plural(nodes.length, "node")} shown, to depth ${depth}.`;
  return [
    svg("svg", { class: "tree", width: "100%", height: Math.min(HEIGHT, LEVEL * depth + 2 * MARGIN), role: "img", "aria-label": caption },
      svg("g", {}, nodes.map(({ parent }, i) =>
        parent >= 0 && svg("line", { x1: places[parent].x, y1: y(places[parent]), x2: places[i].x, y2: y(places[i]) }))),
      svg("g", {}, nodes.map((node, i) =>
        svg("circle", { class: state(node, i), cx: places[i].x, cy: y(places[i]), r: radius },
          svg("title", {}, `${state(node, i)}, bound ${number(node.bound)}`))))),
    legend(...["running", "open", "divided", "closed"].map((name) => [name, name])),
    h("p", { class: "muted" }, caption, job.open_nodes > 1 && ` The whole tree has ${plural(job.open_nodes, "open node")}.`),
  ];
}
