// The coordinator's HTTP API. Paths are relative, so that a proxy may serve the dashboard below a prefix.

const TOKEN = "coppice.token";
// How long a coordinator may take to begin its reply before it counts as away, in milliseconds.
const SILENCE = 15000;

// Where the browser forbids storage, the token lasts as long as the page.
function remember(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let token = remember((storage) => storage.getItem(TOKEN)) ?? "";

export const hasToken = () => token !== "";

export function setToken(value) {
  token = value;
  remember((storage) => storage.setItem(TOKEN, value));
}

const headers = () => (token ? { Authorization: `Bearer ${token}` } : {});

// A Refusal has the fields of the API's error: code and message, and perhaps file and line.
export class Refusal extends Error {
  constructor(fields) {
    super(fields.message);
    Object.assign(this, fields);
  }
}

const away = () => new Refusal({ code: "unavailable", message: "the coordinator does not answer" });

function refusal(status, body) {
  if (body?.error?.code) return new Refusal(body.error);
  return new Refusal({ code: status >= 502 ? "unavailable" : "internal", message: `the server answered with status ${status}` });
}

// route is a tag for template strings that escapes the values in them.
export const route = (texts, ...values) => String.raw(texts, ...values.map(encodeURIComponent));

async function request(method, path, read) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), SILENCE);
  try {
    const reply = await fetch(`v1/${path}`, { method, headers: headers(), signal: abort.signal });
    clearTimeout(timer);
    if (!reply.ok) throw refusal(reply.status, await reply.json().catch(() => null));
    return await read(reply);
  } catch (error) {
    throw error instanceof Refusal ? error : away();
  } finally {
    clearTimeout(timer);
  }
}

export const get = (path) => request("GET", path, (reply) => reply.json());

export const send = (method, path) => request(method, path, (reply) => reply.text());

// Files are fetched by script, since a plain link or picture could not carry the token.
export const getFile = (path) => request("GET", path, (reply) => reply.blob());

export async function download(path, name) {
  const content = await getFile(path);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// upload uses XMLHttpRequest, as fetch reports no progress. progress hears the fraction that has been sent.
export function upload(path, form, progress) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("POST", `v1/${path}`);
    call.responseType = "json";
    for (const [name, value] of Object.entries(headers())) call.setRequestHeader(name, value);
    call.upload.onprogress = (event) => progress(event.loaded / event.total);
    call.onerror = () => reject(away());
    call.onload = () => (call.status < 300 && call.response ? resolve(call.response) : reject(refusal(call.status, call.response)));
    call.send(form);
  });
}
