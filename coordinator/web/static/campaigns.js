// The list of campaigns, and the page of one.

import { download, get, route, send } from "./api.js";
import { h, show } from "./dom.js";
import { clean, count, date, duration, NONE, number, percent, plural } from "./format.js";
import { actions, badge, empty, figures, link, listing, meter, notice, setTitle } from "./parts.js";

const done = (campaign) => [meter(campaign.done, campaign.total), `${count(campaign.done)} of ${count(campaign.total)}`];

const campaignColumns = [
  { title: "Campaign", cell: (c) => link(route`#/campaigns/${c.campaign}`, c.name || c.campaign), sort: (c) => c.name },
  { title: "Status", cell: (c) => badge(c.status), sort: (c) => c.status },
  { title: "Runs done", cell: done, sort: (c) => c.done / c.total },
  { title: "Solved", class: "number medium", cell: (c) => count(c.solved), sort: (c) => c.solved },
  { title: "Wrong", class: "number", cell: (c) => (c.wrong ? h("span", { class: "badge bad" }, count(c.wrong)) : "0"), sort: (c) => c.wrong },
  { title: "Created", class: "number wide", cell: (c) => date(c.created), sort: (c) => Date.parse(c.created) },
];

export function campaignsPage() {
  setTitle("Campaigns");
  const list = listing({
    label: "Filter by name, id or status",
    columns: campaignColumns,
    key: (c) => c.campaign,
    text: (c) => `${c.name} ${c.campaign} ${c.status}`,
    nothing: () => empty("No campaigns yet. Start one with ", h("code", {}, "coppice campaign run SET --server URL"), "."),
  });
  const update = async () => list.update((await get("campaigns")).campaigns.reverse());
  return { element: h("div", {}, h("h1", {}, "Campaigns"), list.element), update };
}

const outcome = (run) => (run.verdict === "pending" && run.result ? run.result.status : run.verdict);

const instance = (run) =>
  run.result?.job ? link(route`#/jobs/${run.result.job}`, run.instance) : h("span", { class: "name" }, clean(run.instance));

const runColumns = [
  { title: "Instance", cell: instance, sort: (run) => run.instance },
  { title: "Configuration", cell: (run) => h("span", { class: "name" }, clean(run.config)), sort: (run) => run.config },
  { title: "Seed", class: "number medium", cell: (run) => String(run.seed), sort: (run) => run.seed },
  { title: "Verdict", cell: (run) => [badge(outcome(run)), run.note && h("small", {}, clean(run.note))], sort: outcome },
  { title: "Status", class: "wide", cell: (run) => (run.result ? badge(run.result.status) : NONE), sort: (run) => run.result?.status },
  { title: "Proof", class: "wide", cell: (run) => run.result?.proof ?? NONE, sort: (run) => run.result?.proof },
  { title: "Objective", class: "number wide", cell: (run) => number(run.result?.objective, 9), sort: (run) => run.result?.objective },
  { title: "Gap", class: "number medium", cell: (run) => percent(run.result?.gap), sort: (run) => run.result?.gap },
  { title: "Time", class: "number medium", cell: (run) => duration(run.result?.seconds), sort: (run) => run.result?.seconds },
];

function heading(campaign, button) {
  const path = route`campaigns/${campaign.campaign}`;
  const name = clean(campaign.name || campaign.campaign);
  const remove = () => send("DELETE", path).then(() => location.replace("#/campaigns"));
  return [
    h("div", { class: "heading" }, h("h1", {}, name), badge(campaign.status), h("div", { class: "actions" },
      campaign.status === "running" &&
        button("Cancel campaign", () => send("POST", `${path}/cancel`), { question: `Stop ${name}? The recorded runs remain.` }),
      button("Delete", remove, { question: `Delete ${name}, with all its runs and solutions? This cannot be undone.` }),
      button("Download report", () => download(`${path}/report`, `${name}-report.html`), { class: "primary" }))),
    h("p", { class: "muted" }, h("code", {}, campaign.campaign),
      ` · ${plural(campaign.instances?.length ?? 0, "instance")} · ${plural(campaign.configs?.length ?? 0, "configuration")}`),
  ];
}

const summary = (campaign) => [
  h("div", {},
    campaign.waiting && notice("warn", `Waiting: ${campaign.waiting}`),
    campaign.wrong > 0 && notice("bad", `${plural(campaign.wrong, "run")} gave a wrong answer.`)),
  figures(["Runs done", done(campaign)], ["Running", count(campaign.running)], ["Solved", count(campaign.solved)], ["Wrong", count(campaign.wrong)]),
  h("p", { class: "actions verdicts" }, Object.entries(campaign.verdicts ?? {}).map(([verdict, n]) => h("span", {}, badge(verdict), ` ${count(n)}`))),
];

export function campaignPage({ refresh, signal }, id) {
  const [top, middle] = [h("div"), h("div")];
  const orders = actions(refresh);
  const list = listing({
    label: "Filter by instance, configuration or verdict",
    columns: runColumns,
    key: (run) => run.key,
    text: (run) => `${run.instance} ${run.config} ${outcome(run)} ${run.result?.status ?? ""}`,
    nothing: () => empty("The campaign has no runs."),
  });

  async function update() {
    const campaign = await get(route`campaigns/${id}`);
    if (signal.aborted) return;
    setTitle(`${campaign.name} (${campaign.done} of ${campaign.total})`);
    show(top, heading(campaign, orders.button));
    show(middle, summary(campaign));
    list.update(campaign.runs ?? []);
  }

  return { element: h("div", {}, top, orders.element, middle, list.element), update };
}
