// What each slot did: a row for each worker, and in it a lane for each slot.

import { h, svg } from "./dom.js";
import { clean, count, duration, plural, ticks } from "./format.js";
import { empty, legend } from "./parts.js";

// Lanes get thinner as they get more, to fit this many pixels. At their thinnest, the picture scrolls.
const HEIGHT = 320;

function byWorker(spans, hosts) {
  const workers = new Map();
  for (const span of spans) {
    if (!workers.has(span.worker)) workers.set(span.worker, { id: span.worker, name: hosts.get(span.worker) || span.worker, spans: [], slots: new Set() });
    workers.get(span.worker).spans.push(span);
    workers.get(span.worker).slots.add(span.slot);
  }
  return [...workers.values()].sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }) || a.id.localeCompare(b.id));
}

export function timelinePicture(spans, job, hosts) {
  if (spans.length === 0) return empty("No task has run.");
  const workers = byWorker(spans, hosts);
  const lanes = workers.reduce((sum, worker) => sum + worker.slots.size, 0);
  const lane = Math.max(3, Math.min(22, Math.floor(HEIGHT / lanes)));
  // Older tasks drop out of the list, and a slot would look idle where they were. So the picture begins with the
  // oldest end that is still listed, before which nothing is certain.
  const tasks = job.tasks.subtree + job.tasks.neighbourhood;
  const partial = spans.length >= 1000 && tasks > spans.length;
  const start = partial ? spans.reduce((least, span) => Math.min(least, span.end), Infinity) : 0;
  const end = spans.reduce((most, span) => Math.max(most, span.end), start + 0.01);
  const share = (seconds) => `${((100 * seconds) / (end - start)).toFixed(3)}%`;

  function row(worker) {
    const slots = [...worker.slots].sort((a, b) => a - b);
    const bar = (span) => {
      const from = Math.max(span.start, start);
      const broken = span.outcome === "failed" || span.outcome === "lost";
      return svg("rect", {
        class: broken ? "broken" : span.type, x: share(from - start), width: share(Math.max(span.end - from, (end - start) / 1000)),
        y: slots.indexOf(span.slot) * lane, height: lane - (lane > 8 ? 3 : 1),
      }, svg("title", {}, `${span.name || span.type} on slot ${span.slot}: ${duration(span.end - span.start)}, ${span.outcome}`));
    };
    return h("div", { class: "lane", "data-key": worker.id },
      h("span", { class: "name", title: clean(`${worker.name}, worker ${worker.id}`) }, clean(worker.name)),
      svg("svg", { width: "100%", height: slots.length * lane }, worker.spans.map(bar)));
  }

  const caption = `${partial ? `The latest of ${count(tasks)} tasks` : plural(spans.length, "task")} on ${plural(lanes, "slot")}.`;
  return [
    h("div", { class: lane > 8 ? "lanes roomy" : "lanes", role: "img", "aria-label": caption }, workers.map(row)),
    h("div", { class: "lane axis" }, h("span"), svg("svg", { width: "100%", height: 20, "aria-hidden": "true" },
      ticks(start, end, innerWidth < 700 ? 4 : 10).map((at) => svg("text", { x: share(at - start), y: 14 }, duration(at, true))))),
    legend(["solve", "solve"], ["split", "split"], ["neighbourhood", "neighbourhood"], ["broken", "failed or lost"], ["none", caption]),
  ];
}
