// The page of one job.

import { download, get, getFile, route, send } from "./api.js";
import { historyChart } from "./chart.js";
import { h, show } from "./dom.js";
import { clean, count, date, duration, NONE, number, percent, plural } from "./format.js";
import { actions, badge, card, empty, figures, hasEnded, isLocal, meter, notice, setTitle, table } from "./parts.js";
import { timelinePicture } from "./timeline.js";
import { treePicture } from "./tree.js";

const LATEST_SOLUTIONS = 100;

function solutionName(job) {
  const stem = clean(job.name).replace(/\.(gz|bz2|xz|zst)$/i, "").replace(/\.\w+$/, "") || job.job;
  return `${stem}.${job.kind === "mip" ? "sol" : "solution.json"}`;
}

function buttons(job, button) {
  const path = route`jobs/${job.job}`;
  const order = (verb) => () => send("POST", `${path}/${verb}`);
  const remove = () => send("DELETE", path).then(() => location.replace("#/jobs"));
  const name = clean(job.name);
  // Pause and Resume share a key, so that the keyboard's focus passes from one to the other.
  const toggle = job.status === "paused" ? button("Resume", order("resume"), { key: "pause" }) : button("Pause", order("pause"), { key: "pause" });
  return h("div", { class: "actions" },
    !hasEnded(job) && [toggle, button("Cancel job", order("cancel"), { question: `End ${name} for good? Its best solution and its bound remain.` })],
    !isLocal && button("Delete", remove, { question: `Delete ${name}, with its solution? This cannot be undone.` }),
    job.objective != null && button("Download solution", () => download(`${path}/solution`, solutionName(job)), { class: "primary" }));
}

const heading = (job, button) => [
  h("div", { class: "heading" }, h("h1", {}, clean(job.name || job.job)), badge(job.status), buttons(job, button)),
  h("p", { class: "muted" }, h("code", {}, job.job), ` · ${job.kind} · ${job.sense} · ${clean(job.instance.description)}`),
];

const summary = (job) => [
  h("div", {},
    job.reason && notice("bad", job.reason),
    job.waiting && job.status !== "paused" && notice("warn", `Waiting: ${job.waiting}`),
    (job.warnings ?? []).map((warning) => notice("warn", clean(warning)))),
  figures(
    ["Objective", number(job.objective), job.objective != null && job.source && `from ${job.source}`],
    ["Bound", number(job.bound), job.proof && `${job.proof} proof${job.proved_by ? ` by ${job.proved_by}` : ""}`],
    ["Gap", percent(job.gap), `target ${percent(job.settings.gap)}`],
    ["Time", duration(job.seconds), job.settings.time_limit && `limit ${duration(job.settings.time_limit)}`],
    ["Nodes", count(job.nodes), plural(job.tasks.subtree + job.tasks.neighbourhood, "task") + (job.failures ? `, ${count(job.failures)} failed` : "")],
    ["Busy slots", hasEnded(job) ? NONE : `${count(job.busy_slots)} of ${count(job.allotted_slots)}`]),
];

// A strategy's own time counts a task only once it has reported, so one that runs all along would show none.
function withSlotTime(strategy, timeline) {
  const own = timeline.filter((span) => span.type === strategy.type && span.name === strategy.name);
  return { ...strategy, seconds: Math.max(strategy.seconds, own.reduce((sum, span) => sum + span.end - span.start, 0)) };
}

function strategies(detail) {
  const all = detail.strategies.map((strategy) => withSlotTime(strategy, detail.timeline));
  if (all.length === 0) return empty("No task has started.");
  const most = Math.max(...all.map((strategy) => strategy.improvements));
  return table([
    { title: "Strategy", cell: (s) => [h("span", { class: `swatch ${s.type}`, title: s.type }), s.name || s.type] },
    { title: "Better solutions", cell: (s) => [meter(s.improvements, most), count(s.improvements)] },
    { title: "Tasks", class: "number", cell: (s) => count(s.tasks) },
    { title: "Slot time", class: "number medium", cell: (s) => duration(s.seconds) },
  ], all.sort((a, b) => b.improvements - a.improvements || b.seconds - a.seconds), (s) => `${s.type} ${s.name}`);
}

function solutions(job) {
  const found = job.history.filter((point) => point.source).reverse();
  if (found.length === 0) return empty("No solution has been found.");
  return [table([
    { title: "Found by", cell: (point) => point.source },
    { title: "Objective", class: "number", cell: (point) => number(point.objective) },
    { title: "Time", class: "number", cell: (point) => duration(point.seconds) },
  ], found.slice(0, LATEST_SOLUTIONS)),
  found.length > LATEST_SOLUTIONS && h("p", { class: "muted" }, `The latest ${LATEST_SOLUTIONS} of ${count(found.length)}.`)];
}

function settings(job) {
  const entries = [
    ["Submitted", date(job.submitted)], ["Finished", date(job.finished)], ["Priority", job.priority], ["Seed", job.settings.seed],
    ["Unconfirmed proofs", job.settings.confirm ? "not accepted" : "accepted"],
    ["Slots", job.settings.max_slots ? `${job.settings.exclusive ? "exclusively" : "at most"} ${job.settings.max_slots}` : "no cap"],
    ...Object.entries(job.settings.options ?? {}), ["Instance hash", job.instance.hash],
  ];
  return h("dl", { class: "pairs" }, entries.map(([name, value]) => [h("dt", {}, name), h("dd", {}, String(value))]));
}

export function jobPage({ refresh, signal }, id) {
  const [top, middle, bottom] = [h("div"), h("div"), h("div", { class: "grid" })];
  const orders = actions(refresh);
  const chart = historyChart(signal);
  const progress = card("Incumbent and bound", chart.element);
  progress.hidden = true;
  // What was drawn for a job that has ended stays true.
  let final = false;
  // The host of each worker that has been asked about, or nothing for one that had already gone.
  const hosts = new Map();

  async function learnHosts(timeline) {
    if (timeline.every((span) => hosts.has(span.worker))) return;
    for (const worker of (await get("workers")).workers) hosts.set(worker.id, worker.host);
    for (const span of timeline) hosts.set(span.worker, hosts.get(span.worker));
  }

  // The picture is that of the solution with this objective.
  const picture = { objective: null, url: "" };
  signal.addEventListener("abort", () => URL.revokeObjectURL(picture.url));

  async function draw(job) {
    if (job.kind === "mip" || job.objective === picture.objective) return;
    const url = URL.createObjectURL(await getFile(route`jobs/${id}/plot`));
    URL.revokeObjectURL(picture.url);
    Object.assign(picture, { objective: job.objective, url });
  }

  async function update() {
    const job = await get(route`jobs/${id}`);
    if (final || signal.aborted) return;
    setTitle(`${job.name} (${job.status})`);
    show(top, heading(job, orders.button));
    show(middle, summary(job));
    progress.hidden = false;
    chart.update(job);
    const detail = await get(route`jobs/${id}/detail`);
    await learnHosts(detail.timeline);
    await draw(job);
    show(bottom,
      picture.url && card("Best solution", h("img", { class: "plot", src: picture.url, alt: "A picture of the best solution" })),
      h("div", { class: "full" }, card("Slots over time", timelinePicture(detail.timeline, job, hosts))),
      card("Tree", treePicture(detail.tree, job)),
      card("What found solutions", strategies(detail)),
      card("Solutions", solutions(job)),
      card("Settings", settings(job)));
    final = hasEnded(job);
  }

  return { element: h("div", {}, top, orders.element, middle, progress, bottom), update };
}
