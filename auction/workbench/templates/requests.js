
// Talks to the server, and shows what it is doing and what it refused.

const $ = (selector) => document.querySelector(selector);
const TOKEN = new URLSearchParams(location.search).get("token");
const SLOW_MS = 300;
let working = 0;

class Refused extends Error {}
class Cancelled extends Error {}

async function request(path, { query = {}, body, method = "POST" } = {}) {
  let response;
  try {
    response = await fetch(`${path}?${new URLSearchParams({ token: TOKEN, ...query })}`, { method, body });
  } catch {
    response = null;
  }
  if (response?.ok) return response;
  if (response?.status === 409) throw new Cancelled();
  const stopped = { message: "the workbench has stopped", cure: "run sem-auction serve again, and open the address that it prints" };
  const errors = (await response?.json().catch(() => null))?.errors ?? [stopped];
  throw Object.assign(new Refused(), { errors, isInput: response?.status === 400 });
}

// A request that may take long. After a moment it shows what the server is doing, and a button that cancels it.
async function slowly(label, path, options, onSlow = () => {}) {
  const began = performance.now(), mine = ++working;
  const show = (text) => {
    $("#status").textContent = text;
    $("#working").hidden = $("#cancel").hidden = !text;
  };
  let done = false;
  const timer = setInterval(async () => {
    const progress = await request("progress", { method: "GET" }).then((response) => response.json(), () => null);
    if (done || !progress || mine !== working) return;
    show(`${label}${progress.doing && `: ${progress.doing}`}, ${Math.round((performance.now() - began) / 1000)} s`);
    onSlow(progress);
  }, SLOW_MS);
  try {
    return await request(path, options);
  } finally {
    done = true;
    clearInterval(timer);
    if (mine === working) show("");
  }
}

function showProblems(heading, problems) {
  const section = $("#problems");
  section.hidden = !problems.length;
  if (section.hidden) return;
  const close = element("button", { type: "button", onclick: () => (section.hidden = true) }, "Close");
  section.querySelector("h2").replaceChildren(heading, close);
  const headings = { file: "Where", row: "Row", column: "Column", message: "Problem", cure: "What to do" };
  const keys = Object.keys(headings).filter((key) => problems.some((problem) => problem[key]));
  const columns = keys.map((key) => ({ heading: headings[key], unit: "", type: key === "row" ? "label" : "text" }));
  drawTable(section, { columns, rows: problems.map((problem) => keys.map((key) => problem[key])) });
}

// Runs what the user asked for. A cancelled request needs no words, and a refused one gets them.
async function attempt(failure, work) {
  try {
    await work();
  } catch (error) {
    if (error instanceof Refused) showProblems(failure, error.errors);
    else if (!(error instanceof Cancelled)) throw error;
  }
}

$("#cancel").onclick = () => attempt("It could not be cancelled", () => request("cancel"));
