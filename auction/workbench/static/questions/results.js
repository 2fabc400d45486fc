// The questions that this tab has asked: how far each is, and then its report, which is the one that `--out` writes.

import { downloadInputs, mayReplace, open } from "../inputs/bringing.js";
import { checked, inputs } from "../inputs/store.js";
import { attempt, choose, problemList } from "../shared/dialogs.js";
import { $, button, element, keyed, offered, on, oneAtATime, refill, saveAs } from "../shared/page.js";
import { get, post, request } from "../shared/requests.js";
import { currentScreen, go } from "../shared/screens.js";
import { save, work } from "../shared/work.js";
import { showDraw } from "../what_if/screen.js";

const POLL_MS = 400;
const STATES = { waiting: "Waiting", running: "Running", refused: "Not answered", cancelled: "Cancelled" };
let results = [];
let poll = null;
let framed = null; // the id of the result whose report is in the frame

const isActive = ({ state }) => state === "waiting" || state === "running";
const questionOf = (result) => offered.questions.find(({ key }) => key === result.question);
const current = () => results.find(({ id }) => id === work.result) ?? results[0];

export async function ask(question, filled) {
  await save();
  const { id } = await post("results/ask", { body: { question, filled, inputs: inputs() } });
  work.result = id;
  save();
  await refresh();
  go("results");
}

const refresh = oneAtATime(async () => {
  clearTimeout(poll);
  results = await get("results").catch(() => results);
  if (results.some(isActive)) poll = setTimeout(refresh, POLL_MS);
  show();
});

function duration(seconds) {
  if (seconds < 60) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function progressWords({ state, doing, steps, seconds, seconds_left: left, may_grow: mayGrow }) {
  if (state === "waiting") return "Waiting for an earlier question.";
  const [finished, total] = (steps ?? []).map((number) => number.toLocaleString("en-IE"));
  const sentences = [steps ? `${doing}: ${finished} of ${total}${mayGrow ? " so far" : ""}.` : `${doing}.`, `It has taken ${duration(seconds)}.`];
  if (left !== null) sentences.push(`${mayGrow ? "At least" : "About"} ${duration(left)} to go.`);
  return sentences.join(" ");
}

// The options that were changed from their defaults, in words.
function optionWords(result) {
  const words = [];
  for (const { name, label, default: usual, is_required: isRequired, control } of questionOf(result).fields) {
    const value = result.filled[name];
    if (String(value ?? "") === "" || value === usual || (control === "table" && (isRequired || !value))) continue;
    if (typeof value === "boolean") words.push(value ? label : `${label}: no`);
    else words.push(`${label}: ${[value].flat().join(", ")}`);
  }
  return words;
}

function origin(result) {
  const time = new Date(result.asked_at * 1000).toLocaleTimeString("en-IE", { hour: "2-digit", minute: "2-digit" });
  return [result.name, time, ...optionWords(result)].join(" · ");
}

function listButton(result) {
  const made = button(element("span", {}, questionOf(result).title), () => {
    work.result = result.id;
    save();
    show();
  });
  made.ariaCurrent = result === current() ? "true" : null;
  made.append(element("small", {}, origin(result)));
  if (result.state in STATES) made.append(element("small", { className: result.state === "refused" ? "bad" : "needed" }, STATES[result.state]));
  else if (result.is_stale) made.append(element("small", { className: "doubtful" }, "Inputs have changed"));
  return keyed(result.id, made);
}

async function file(result, name) {
  return request("results/file", { query: { id: result.id, ...(name ? { name } : {}) }, method: "GET" });
}

function download(name, ending) {
  const result = current();
  return attempt("It could not be downloaded", async () => {
    saveAs(await (await file(result, name)).blob(), `${result.name} ${result.question}${ending}`);
  });
}

// A new frame for each report, since loading another in the old one would add a step to the browser's Back.
async function frame(result) {
  if (framed === (result?.id ?? null)) return;
  framed = result?.id ?? null;
  $("#report").replaceChildren(element("p", { className: "empty" }, "Opening the report…"));
  if (!result) return;
  const srcdoc = await (await file(result, "report.html")).text();
  const made = element("iframe", { title: "The report", srcdoc });
  made.setAttribute("sandbox", "allow-scripts allow-downloads");
  if (framed === result.id) $("#report").replaceChildren(made);
}

function showResult(result) {
  $("#result").dataset.state = result.state;
  $("#result-title").textContent = questionOf(result).title;
  $("#result-origin").textContent = origin(result);
  $("#stale").hidden = !result.is_stale;
  $("#typical").hidden = !result.typical;
  $("#command").textContent = result.command ?? "";
  refill($("#result-problems"), result.state === "refused" && problemList(result.problems));
  if (isActive(result)) {
    $("#progress-words").textContent = progressWords(result);
    const [value, max] = result.steps ?? [];
    if (max) Object.assign($("#progress"), { max, value });
    else $("#progress").removeAttribute("value");
  }
  attempt("The report could not be shown", () => frame(result.state === "answered" ? result : null));
}

function show() {
  $("#results-count").textContent = results.length || "";
  $("#results-count").classList.toggle("busy", results.some(isActive));
  if (currentScreen() !== "results") return;
  $("#no-results").hidden = results.length > 0;
  $("#some-results").hidden = results.length === 0;
  // The list is left alone while nothing in it changes, so that a click on it is never lost.
  const listed = JSON.stringify([current()?.id, results.map(({ id, state, is_stale: isStale }) => [id, state, isStale])]);
  if ($("#result-list").dataset.listed !== listed) refill($("#result-list"), ...results.map(listButton));
  $("#result-list").dataset.listed = listed;
  if (results.length) showResult(current());
}

async function act(path) {
  await attempt("That could not be done", () => post(path, { query: { id: current().id } }));
  await refresh();
  $("#result").focus({ preventScroll: true });
}

async function remove() {
  const isWanted = current().state !== "answered" || (await choose("Remove this result?", ["Unless you have downloaded it, it is lost."], ["Remove it"]));
  if (isWanted) await act("results/remove");
}

function restoreInputs() {
  return attempt("The inputs could not be restored", async () => {
    const earlier = await get("results/inputs", { id: current().id });
    if (await mayReplace(earlier.family, "Restore them")) open(earlier, { isChange: true });
  });
}

function askAgain() {
  const result = current();
  work.family = questionOf(result).family;
  work.question = result.question;
  work.forms[result.question] = result.filled;
  save();
  go("ask");
}

$("#get-page").onclick = () => download("report.html", ".html");
$("#get-workbook").onclick = () => download("report.xlsx", ".xlsx");
$("#get-all").onclick = () => download(null, ".zip");
$("#get-its-inputs").onclick = () => {
  attempt("The inputs could not be downloaded", async () => downloadInputs(await get("results/inputs", { id: current().id })));
};
$("#copy-command").onclick = () => navigator.clipboard.writeText($("#command").textContent);
$("#cancel-question").onclick = () => act("results/cancel");
$("#remove-result").onclick = remove;
$("#restore").onclick = restoreInputs;
$("#open-typical").onclick = () => {
  const { id, filled } = current();
  const participant = filled.participant || checked()?.bidder;
  attempt("The draw could not be opened", async () => showDraw(await post("results/typical", { query: { id } }), participant));
};
$("#ask-again").onclick = askAgain;
on("saved", () => results.length && refresh());
on("screen", refresh);
