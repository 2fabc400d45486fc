// Talks to the server. A slow request shows what the server is doing, with a button that cancels that request alone.

import { TAB } from "./identity.js";
import { $, button, element } from "./page.js";

const TOKEN = new URLSearchParams(location.search).get("token");
const STOPPED = { message: "the workbench has stopped", cure: "start it again, and use the page that it opens" };
export const SLOW_MS = 300;

export class Cancelled extends Error {}

export class Refused extends Error {
  constructor(problems, isInput = false) {
    super(problems[0].message);
    this.problems = problems;
    this.isInput = isInput;
  }
}

export async function request(path, { query = {}, body, method = "POST" } = {}) {
  const address = `/${path}?${new URLSearchParams({ token: TOKEN, tab: TAB, ...query })}`;
  const sent = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(address, { method, body: sent }).catch(() => null);
  if (response?.ok) return response;
  if (response?.status === 409) throw new Cancelled();
  const refusal = await response?.json().catch(() => null);
  throw new Refused(refusal?.errors ?? [STOPPED], response?.status === 400);
}

export async function get(path, query = {}) {
  return (await request(path, { query, method: "GET" })).json();
}

export async function post(path, options) {
  return (await request(path, options)).json();
}

export async function slowly(label, path, { query = {}, body, onSlow = () => {} } = {}) {
  const job = crypto.randomUUID();
  const began = performance.now();
  const words = element("span", {});
  const cancel = button("Cancel", () => request("cancel", { query: { job } }).catch(() => {}));
  const line = element("div", {}, element("progress", { ariaLabel: label }), words, cancel);

  let isDone = false;
  const timer = setInterval(async () => {
    const progress = await get("progress", { job }).catch(() => null);
    if (isDone || !progress) return;
    const seconds = Math.round((performance.now() - began) / 1000);
    words.textContent = `${label}${progress.doing ? `: ${progress.doing}` : ""}, ${seconds} s`;
    if (!line.isConnected) $("#activity").append(line);
    onSlow();
  }, SLOW_MS);

  try {
    return await request(path, { query: { ...query, job }, body });
  } finally {
    isDone = true;
    clearInterval(timer);
    line.remove();
  }
}
