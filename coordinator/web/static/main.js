// Chooses the page from the address, keeps it fresh, and deals with the token and with outages.
//
// A page is a function of a context and an id. It returns its element, and an update function that fetches and draws.
// Pages poll: a stream per tab would use up the six connections that a browser allows a server.

import { hasToken, Refusal, setToken } from "./api.js";
import { campaignPage, campaignsPage } from "./campaigns.js";
import { h } from "./dom.js";
import { jobPage } from "./job.js";
import { jobsPage } from "./jobs.js";
import { empty, isLocal, setTitle } from "./parts.js";
import { submitPage } from "./submit.js";
import { workersPage } from "./workers.js";

// Pauses between updates, in milliseconds. A local run ends by itself, so even a hidden tab keeps up with it.
const PAUSE = 1000;
const LONGEST_PAUSE = isLocal ? PAUSE : 15000;

const lists = new Map([["jobs", jobsPage], ["workers", workersPage], ["campaigns", campaignsPage], ["submit", submitPage]]);
const items = new Map([["jobs", jobPage], ["campaigns", campaignPage]]);

const [main, login, tokenField, refused, forget, connection] =
  ["page", "login", "token", "refused", "forget", "connection"].map((id) => document.getElementById(id));

let leave = new AbortController();
let wake = () => {};

function say(text) {
  if (connection.textContent !== text) connection.textContent = text;
}

function missingPage() {
  setTitle("Not found");
  return empty("There is nothing at this address. It may have been deleted. ", h("a", { href: "#/jobs" }, "See the jobs."));
}

// The page stays in place behind the form, so that nothing typed into it is lost.
function askForToken() {
  refused.textContent = hasToken() ? "The coordinator did not accept that token." : "";
  setToken("");
  [main.hidden, forget.hidden, login.hidden] = [true, true, false];
  tokenField.focus();
}

function outage(error, shown) {
  const stale = shown ? ` This is the state as of ${shown.toLocaleTimeString()}.` : "";
  if (isLocal && error.code === "unavailable") return `The local run has exited.${stale}`;
  return `No update: ${error.message}. Trying again.${stale}`;
}

async function keepFresh(page, signal) {
  let shown = null;
  while (!signal.aborted) {
    // A wish for fresh data that comes during this update is not lost.
    const woken = new Promise((resolve) => (wake = resolve));
    const began = performance.now();
    const failure = login.hidden ? await page.update().then(() => null, (error) => error) : undefined;
    if (signal.aborted) return;
    if (failure === null) {
      [shown, main.hidden, forget.hidden] = [new Date(), false, !hasToken()];
      say("");
    } else if (failure?.code === "unauthorized") {
      say("");
      askForToken();
    } else if (failure?.code === "not_found") {
      say("");
      main.hidden = false;
      return main.replaceChildren(missingPage());
    } else if (failure) {
      if (!(failure instanceof Refusal)) console.error(failure);
      say(outage(failure, shown));
    }
    // The longer an update takes, the rarer it gets, which spares a large cluster and a slow link.
    const spent = failure ? 0 : Math.min(3 * (performance.now() - began), LONGEST_PAUSE);
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, document.hidden ? LONGEST_PAUSE : Math.max(PAUSE, spent)))]);
  }
}

function open() {
  leave.abort();
  leave = new AbortController();
  const [, section, id] = location.hash.split("/");
  const name = section || "jobs";
  for (const anchor of document.querySelectorAll("nav a")) anchor.ariaCurrent = anchor.hash === `#/${name}` ? "page" : null;
  const make = (id ? items : lists).get(name);
  if (!make || !/^[\w-]*$/.test(id ?? "")) return main.replaceChildren(missingPage());
  const page = make({ refresh: () => wake(), signal: leave.signal }, id);
  main.replaceChildren(page.element);
  keepFresh(page, leave.signal);
}

login.onsubmit = (event) => {
  event.preventDefault();
  const token = tokenField.value.trim();
  tokenField.value = "";
  if (!/^[ -~]+$/.test(token)) {
    refused.textContent = "A token is one line of printable ASCII.";
    return;
  }
  setToken(token);
  login.hidden = true;
  wake();
};

forget.onclick = () => {
  setToken("");
  location.reload();
};

addEventListener("hashchange", () => {
  open();
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
});
document.addEventListener("visibilitychange", () => wake());
open();
