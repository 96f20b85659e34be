// The form that submits a file.

import { get, Refusal, route, upload } from "./api.js";
import { h, show } from "./dom.js";
import { clean } from "./format.js";
import { meter, setTitle } from "./parts.js";

// A file up to this size is read again here, to quote the line that the coordinator objects to.
const QUOTABLE = 64 << 20;
const UNITS = { ms: 0.001, s: 1, m: 60, h: 3600 };

const invalid = (message) => new Refusal({ code: "invalid_request", message });

// seconds reads a time as --time-limit does.
function seconds(text) {
  let total = 0;
  const rest = (/\d$/.test(text) && !/[a-z]/.test(text) ? `${text}s` : text).replace(/(\d*\.?\d+)\s*(ms|s|m|h)\s*/g, (_, amount, unit) => {
    total += amount * UNITS[unit];
    return "";
  });
  if (rest !== "" || !(total > 0)) throw invalid("Write the time limit as 90, 90s, 1.5h or 2h30m, or leave it empty.");
  return total;
}

function options(text) {
  return Object.fromEntries(text.split("\n").flatMap((line, i) => {
    if (line.trim() === "") return [];
    const at = line.indexOf("=");
    if (at < 0) throw invalid(`Line ${i + 1} of the options is not key=value.`);
    return [[line.slice(0, at).trim(), line.slice(at + 1).trim()]];
  }));
}

// specOf leaves out what the user left empty, so that the coordinator's defaults apply.
function specOf(fields) {
  const spec = { name: fields.file.files[0].name };
  const readers = { kind: String, time_limit: seconds, gap: Number, seed: Number, priority: Number, max_slots: Number, options };
  for (const [name, read] of Object.entries(readers)) {
    if (fields[name].value.trim() !== "") spec[name] = read(fields[name].value.trim());
  }
  return spec;
}

async function quote(error, files) {
  const named = files.filter((file) => file?.name === error.file);
  if (!error.line || named.length !== 1 || named[0].size > QUOTABLE) return null;
  const text = await named[0].text().catch(() => "");
  // Compressed files and other encodings are the coordinator's to decode.
  const line = /[\0\ufffd]/.test(text.slice(0, 4096)) ? null : text.split(/\r\n|\r|\n/, error.line)[error.line - 1];
  return line && h("pre", {}, `${error.line} | ${clean(line.slice(0, 300).replaceAll("\t", "  "))}`);
}

const newKey = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (n) => n.toString(36)).join("-");

export function submitPage({ refresh, signal }) {
  setTitle("Submit");
  const field = (label, name, attributes, tag = "input") => h("label", {}, label, h(tag, { name, ...attributes }));
  const whole = (placeholder, min) => ({ type: "number", placeholder, min, max: Number.MAX_SAFE_INTEGER });
  const [problem, status] = [h("div", { class: "notice bad", role: "alert" }), h("span", { class: "muted", role: "status" })];
  const button = h("button", { class: "primary" }, "Submit");
  // Sending the same form again keeps its key, so a reply that got lost does not make a second job.
  let key = newKey();

  async function onsubmit(event) {
    event.preventDefault();
    const [file, start] = [form.elements.file.files[0], form.elements.start.files[0]];
    show(problem);
    button.disabled = true;
    try {
      const body = new FormData();
      body.append("spec", JSON.stringify({ ...specOf(form.elements), key }));
      body.append("file", file);
      if (start) body.append("start", start);
      const job = await upload("jobs", body, (sent) => show(status, meter(sent, 1), sent < 1 ? "Uploading" : "Reading the file"));
      if (!signal.aborted) location.hash = route`#/jobs/${job.job}`;
    } catch (error) {
      // A browser does not send a file that has changed since it was chosen, and gives no reason.
      const changed = await Promise.all([file, start].map((chosen) => chosen?.slice(0, 1).arrayBuffer())).then(() => false, () => true);
      show(problem, changed ? "The file has changed since you chose it. Choose it again." : error.message, await quote(error, [file, start]));
      refresh();
    }
    show(status);
    button.disabled = false;
  }

  const form = h("form", { class: "card submit", onsubmit, oninput: () => (key = newKey()) },
    field("Problem file, compressed or not", "file", { type: "file", required: true }),
    h("div", { class: "fields" },
      field("Time limit", "time_limit", { placeholder: "none, or 90s, 2h" }),
      field("Relative gap", "gap", { type: "number", step: "any", min: 0, max: 1, placeholder: "0.0001" }),
      field("Kind", "kind", { placeholder: "from the file", autocapitalize: "off" }),
      field("Priority, highest first", "priority", whole("0")),
      field("Most slots", "max_slots", whole("no cap", 1)),
      field("Seed", "seed", whole("0", 0))),
    field("Options, one key=value to a line", "options", { rows: 3, placeholder: "presolve=off", spellcheck: "false" }, "textarea"),
    field("Solution to start from (optional)", "start", { type: "file" }),
    problem,
    h("div", { class: "actions" }, button, status));

  // Asking for anything at all finds out about the token, or an outage, before a large file is sent.
  return { element: h("div", {}, h("h1", {}, "Submit a job"), form), update: () => get("workers") };
}
