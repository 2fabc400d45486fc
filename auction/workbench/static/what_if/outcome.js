// Asks for the outcome of the edits, and draws it. Each question has a rising number, so a late answer is known as one.

import { problemList } from "../shared/dialogs.js";
import { $, drawChart, drawTable, element, on, refill } from "../shared/page.js";
import { Cancelled, Refused, SLOW_MS, slowly } from "../shared/requests.js";
import { isWaiting, question, whatIf } from "./edits.js";
import { explain } from "./unit.js";
import { askVerdict, awaitVerdict } from "./verdict.js";

const MOST_REMARKS = 20;
let asked = 0;
let answered = 0;
let young = null; // the question that was sent a moment ago, if it has no answer yet
let isOverdue = false; // the edits have changed since
let drawnEdits = null;
let askedEdits = null;
let chosenView = 0;
let plotly = null;

// Plotly is large, and only this screen needs it. It is no module, so it is not imported.
function loadPlotly() {
  plotly ??= new Promise((onload, onerror) => {
    document.head.append(element("script", { src: import.meta.resolve("../plotly.js"), onload, onerror }));
  });
  return plotly;
}

export function forgetOutcome() {
  loadPlotly();
  answered = asked;
  askedEdits = null;
  chosenView = 0;
  document.body.classList.add("stale");
  document.body.classList.remove("drawn");
}

export async function clear() {
  // A slider moves faster than answers come. While a question is young, only the last move is kept.
  isOverdue = young !== null;
  if (isOverdue || !whatIf.auction) return;
  asked = Math.max(asked + 1, Date.now());
  const revision = asked;
  const { auction, edits } = whatIf;
  const isLatest = () => revision === asked && !isOverdue && auction === whatIf.auction;
  const release = () => {
    if (young !== revision) return;
    young = null;
    if (isOverdue) clear();
  };
  young = revision;
  askedEdits = JSON.stringify(edits);
  setTimeout(release, SLOW_MS);
  awaitVerdict();
  $("#not-cleared").hidden = true;

  try {
    const onSlow = () => document.body.classList.add("stale");
    const outcome = await (await slowly("Clearing", "answer", { body: question({ revision }), onSlow })).json();
    await loadPlotly();
    if (revision <= answered || auction !== whatIf.auction) return;
    answered = revision;
    await draw(outcome);
    drawnEdits = JSON.stringify(edits);
    if (isLatest()) finish();
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    if (!isLatest()) return;
    document.body.classList.add("stale");
    $("#not-cleared").hidden = false;
    refill($("#clearing-problems"), error.problems && problemList(error.problems));
  } finally {
    release();
  }
}

function finish() {
  if (isWaiting()) return;
  document.body.classList.remove("stale");
  document.body.classList.add("drawn");
  explain();
  askVerdict();
}

function figureTile({ label, shown: [figure, unit], value, alarming, change }) {
  const amount = element("dd", { title: value?.toLocaleString("en-IE") ?? "" }, `${figure} `, element("small", {}, unit));
  const parts = [element("dt", {}, label), amount, element("dd", { className: "change" }, change)];
  return element("div", { className: alarming ? "alarming" : "" }, ...parts);
}

async function draw({ title, notices, answer, figures, assumptions, remarks, details, terms }) {
  const [lead, ...rest] = answer;
  $("#title").textContent = title;
  $("#notices").textContent = notices.join(" ");
  $("#lead").textContent = lead;
  $("#rest").textContent = rest.join(" ");
  $("#figures").replaceChildren(...figures.map(figureTile));
  $("#assumptions").replaceChildren(element("b", {}, "Assumed: "), assumptions.join(" "));
  const brief = ({ label, shown: [figure, unit], change }) => element("span", {}, `${label} ${figure} ${unit.startsWith("/") ? "" : unit}${change && ` (${change})`}`);
  $("#brief").replaceChildren(...figures.slice(0, 2).map(brief));
  $("#remarks").hidden = !remarks.length;
  $("#remarks ul").replaceChildren(...remarks.slice(0, MOST_REMARKS).map((remark) => element("li", {}, remark)));
  $("#terms").replaceChildren(...terms.flatMap(([term, meaning]) => [element("dt", {}, term), element("dd", {}, meaning)]));

  let chart = null;
  for (const section of document.querySelectorAll(".details [data-name]")) {
    const detail = details[section.dataset.name];
    section.hidden = !detail;
    if (!detail) continue;
    section.querySelector("h2").textContent = detail.title;
    section.querySelector(".caption").textContent = detail.caption;
    if (detail.plot) chart = drawStack(section, detail);
    else drawFiltered(section, detail);
  }
  await chart;
}

// The reader's choice of view outlasts an edit.
function drawStack(section, detail) {
  const buttons = detail.buttons.map((label, index) => element("button", { type: "button", ariaPressed: index === chosenView }, label));
  buttons.forEach((button, index) => button.addEventListener("click", () => (chosenView = index)));
  section.querySelector(".views").replaceChildren(...buttons);
  const range = detail.views[chosenView]?.["xaxis.range"];
  if (range) detail.plot.layout.xaxis.range = [...range];
  return drawChart(section, detail);
}

const filters = new WeakMap(); // for each table, what its filter and menus last held, by their labels

// So do a table's filters, even past an outcome that has too few rows to need them.
function drawFiltered(section, detail) {
  const controls = () => [...section.querySelectorAll(".controls :is(input, select)")];
  const held = filters.get(section) ?? new Map();
  for (const control of controls()) held.set(control.ariaLabel, control.value);
  filters.set(section, held);

  drawTable(section, detail);
  for (const control of controls().filter(({ ariaLabel, value }) => held.has(ariaLabel) && held.get(ariaLabel) !== value)) {
    control.value = held.get(control.ariaLabel);
    if (control.selectedIndex === -1) control.selectedIndex = 0;
    control.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

$("#again").onclick = clear;
// A change that was refused leaves the edits as they were, and any clearing of them goes on.
on("edits", () => {
  const edits = JSON.stringify(whatIf.edits);
  if (edits !== askedEdits) clear();
  else if (edits === drawnEdits && answered === asked) finish();
});
