// The list of jobs.

import { get, route } from "./api.js";
import { h, show } from "./dom.js";
import { count, date, duration, NONE, number, percent } from "./format.js";
import { badge, empty, figures, hasEnded, isLocal, link, listing, notice, setTitle } from "./parts.js";
import { slotFigures } from "./workers.js";

const columns = [
  { title: "Job", cell: (job) => link(route`#/jobs/${job.job}`, job.name || job.job), sort: (job) => job.name },
  { title: "Status", cell: (job) => badge(job.status), sort: (job) => job.status },
  { title: "Kind", class: "wide", cell: (job) => job.kind, sort: (job) => job.kind },
  { title: "Objective", class: "number medium", cell: (job) => number(job.objective, 9), sort: (job) => job.objective },
  { title: "Bound", class: "number wide", cell: (job) => number(job.bound, 9), sort: (job) => job.bound },
  { title: "Gap", class: "number", cell: (job) => percent(job.gap), sort: (job) => job.gap },
  { title: "Time", class: "number medium", cell: (job) => duration(job.seconds), sort: (job) => job.seconds },
  { title: "Slots", class: "number wide", cell: (job) => (hasEnded(job) ? NONE : count(job.busy_slots)), sort: (job) => job.busy_slots },
  { title: "Submitted", class: "number wide", cell: (job) => date(job.submitted), sort: (job) => Date.parse(job.submitted) },
];

// What is being worked on comes first, however many jobs wait behind it.
const rank = (job) => (job.status === "running" ? 0 : hasEnded(job) ? 2 : 1);

export function jobsPage({ signal }) {
  setTitle("Jobs");
  const summary = h("div");
  const list = listing({
    label: "Filter by name, id, status or kind",
    columns,
    key: (job) => job.job,
    text: (job) => `${job.name} ${job.job} ${job.status} ${job.kind}`,
    nothing: () => (isLocal ? empty("The file is being read.") : empty(
      "No jobs yet. ", h("a", { href: "#/submit" }, "Submit a file"), ", or run ", h("code", {}, "coppice submit FILE"), ".")),
  });

  async function update() {
    const [{ jobs }, { workers }] = await Promise.all([get("jobs"), get("workers")]);
    if (isLocal && jobs.length > 0 && !signal.aborted) return location.replace(route`#/jobs/${jobs[0].job}`);
    const tally = (...statuses) => count(jobs.filter((job) => statuses.includes(job.status)).length);
    show(summary,
      figures(["Running", tally("running")], ["Queued or paused", tally("queued", "paused")],
        ["Ended", count(jobs.filter(hasEnded).length)], ...slotFigures(workers)),
      workers.length === 0 && !isLocal && notice("warn", "No worker is connected, so jobs will wait."));
    list.update(jobs.reverse().sort((a, b) => rank(a) - rank(b)));
  }

  return { element: h("div", {}, h("h1", {}, "Jobs"), summary, list.element), update };
}
