// The list of workers.

import { get } from "./api.js";
import { h, show } from "./dom.js";
import { clean, count } from "./format.js";
import { badge, empty, figures, listing, meter, setTitle } from "./parts.js";

const state = (worker) => (worker.leaving ? "leaving" : worker.busy > 0 ? "busy" : "idle");

const columns = [
  { title: "Host", cell: (worker) => h("span", { class: "name" }, clean(worker.host)), sort: (worker) => worker.host },
  { title: "State", cell: (worker) => badge(state(worker)), sort: state },
  { title: "Busy slots", cell: (worker) => [meter(worker.busy, worker.slots), `${worker.busy} of ${worker.slots}`], sort: (worker) => worker.busy },
  { title: "Id", class: "medium", cell: (worker) => h("code", {}, clean(worker.id)) },
  { title: "Processor", class: "wide", cell: (worker) => h("span", { class: "name" }, clean(worker.hardware)), sort: (worker) => worker.hardware },
  { title: "Coppice", class: "wide", cell: (worker) => h("span", { class: "name" }, clean(worker.build)), sort: (worker) => worker.build },
  { title: "HiGHS", class: "wide", cell: (worker) => clean(worker.highs), sort: (worker) => worker.highs },
];

export function slotFigures(workers) {
  const total = (field) => count(workers.reduce((sum, worker) => sum + worker[field], 0));
  return [["Workers", count(workers.length)], ["Busy slots", `${total("busy")} of ${total("slots")}`]];
}

export function workersPage() {
  setTitle("Workers");
  const summary = h("div");
  const list = listing({
    label: "Filter by host, id, state or processor",
    columns,
    key: (worker) => worker.id,
    text: (worker) => `${worker.host} ${worker.id} ${state(worker)} ${worker.hardware}`,
    nothing: () => empty("No worker is connected. Start one with ", h("code", {}, "coppice worker"), "."),
  });

  async function update() {
    const { workers } = await get("workers");
    show(summary, figures(...slotFigures(workers)));
    list.update(workers);
  }

  return { element: h("div", {}, h("h1", {}, "Workers"), summary, list.element), update };
}
