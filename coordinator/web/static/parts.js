// The pieces that several pages are made of.

import { h, show } from "./dom.js";
import { clean, count, words } from "./format.js";

export const isLocal = document.documentElement.dataset.mode === "local";

export const hasEnded = (job) => !["queued", "running", "paused"].includes(job.status);

export const badge = (status) => h("span", { class: "badge", "data-status": status }, words(status));

export const link = (href, name) => h("a", { href, class: "name", title: clean(name) }, clean(name));

export const notice = (tone, ...content) => h("p", { class: `notice ${tone}` }, content);

export const empty = (...content) => h("p", { class: "empty" }, content);

export const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), content);

export const meter = (value, max) => h("progress", { value, max: max || 1, "aria-hidden": "true" });

export const legend = (...entries) =>
  h("ul", { class: "legend" }, entries.map(([key, label]) => h("li", {}, h("span", { class: `swatch ${key}` }), label)));

// figures takes entries of a label, a value and perhaps a remark.
export const figures = (...entries) =>
  h("dl", { class: "figures" }, entries.map(([label, value, remark]) =>
    h("div", {}, h("dt", {}, label), h("dd", {}, value), remark && h("dd", { class: "muted" }, remark))));

export function setTitle(title) {
  document.title = `${clean(title)} · Coppice`;
}

// A column has a title, a cell function, and perhaps a class and a function that gives a row's value to sort by.
export const table = (columns, rows, key = () => null, head = (column) => h("th", { class: column.class }, column.title)) =>
  h("div", { class: "scroll" }, h("table", {},
    h("thead", {}, h("tr", {}, columns.map(head))),
    h("tbody", {}, rows.map((row) =>
      h("tr", { "data-key": key(row) }, columns.map((column) => h("td", { class: column.class }, column.cell(row))))))));

const PAGE = 50;
const collator = new Intl.Collator(undefined, { numeric: true });

// listing is a table that can be filtered and sorted, and shows a page of rows at a time however many there are.
// text gives what the filter searches in a row, and nothing what to show when there are no rows.
export function listing({ label, columns, key, text, nothing }) {
  const view = { rows: [], page: 0, by: null, direction: 1 };
  const change = (fields) => {
    Object.assign(view, { page: 0 }, fields);
    draw();
  };
  const filter = h("input", { type: "search", placeholder: label, "aria-label": label, hidden: true, oninput: () => change({}) });
  const body = h("div");

  function compare(a, b) {
    const [x, y] = [view.by.sort(a), view.by.sort(b)];
    if (x == null || y == null) return (x == null) - (y == null);
    return view.direction * (typeof x === "string" ? collator.compare(x, y) : x - y);
  }

  function head(column) {
    const sorted = view.by === column;
    const onclick = () => change({ by: column, direction: sorted ? -view.direction : 1 });
    return h("th", { class: column.class, "aria-sort": sorted && (view.direction > 0 ? "ascending" : "descending") },
      column.sort ? h("button", { onclick }, column.title) : column.title);
  }

  function draw() {
    filter.hidden = view.rows.length === 0;
    const terms = filter.value.toLowerCase().split(/\s+/);
    const rows = view.rows.filter((row) => terms.every((term) => words(text(row)).toLowerCase().includes(words(term))));
    if (rows.length === 0) return show(body, filter.hidden ? nothing() : empty("Nothing matches the filter."));
    if (view.by) rows.sort(compare);
    view.page = Math.min(view.page, Math.ceil(rows.length / PAGE) - 1);
    const [first, end] = [view.page * PAGE, Math.min(rows.length, (view.page + 1) * PAGE)];
    const turn = (title, by, disabled) => h("button", { disabled, onclick: () => change({ page: view.page + by }) }, title);
    show(body, table(columns, rows.slice(first, end), key, head), rows.length > PAGE && h("div", { class: "actions pager" },
      h("span", { class: "muted" }, `${count(first + 1)}–${count(end)} of ${count(rows.length)}`),
      turn("Previous", -1, first === 0), turn("Next", 1, end === rows.length)));
  }

  return { element: h("section", { class: "card" }, filter, body), update: (rows) => change({ rows, page: view.page }) };
}

// confirmed asks before a step that cannot be undone.
function confirmed(question, verb) {
  const dialog = document.getElementById("confirm");
  dialog.querySelector("#question").textContent = question;
  dialog.querySelector("#yes").textContent = verb;
  for (const button of dialog.querySelectorAll("button")) button.onclick = () => dialog.close(button.id);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes");
  });
}

// actions makes buttons whose failures show in its element. after is called once a button has done its work.
export function actions(after) {
  const element = h("p", { class: "notice bad", role: "alert" });
  const button = (label, work, { question, key = label, ...attributes } = {}) => {
    async function onclick() {
      if (question && !(await confirmed(question, label))) return;
      element.textContent = "";
      try {
        await work();
      } catch (error) {
        element.textContent = `${label} failed: ${error.message}.`;
      }
      after();
    }
    return h("button", { "data-key": key, onclick, ...attributes }, label);
  };
  return { element, button };
}
