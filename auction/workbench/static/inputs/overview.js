// The screen of inputs: whether they are ready, and the list of their tables.

import { $, button, counted, element, keyed, on, refill } from "../shared/page.js";
import { currentScreen, go } from "../shared/screens.js";
import { topic, work } from "../shared/work.js";
import { bring, chooseFiles, downloadCurrent, downloadTemplate, mayReplace, open, openExample, startStudy } from "./bringing.js";
import { canUndo, check, checked, emptyInputs, inputs, isChecked, isEmpty, setInputs, slotNamed, slots, undo } from "./store.js";
import { problemsOf, showTable } from "./table.js";

const OF_A_LIST = ["qualified", "mine", "derating"];
const OF_AN_AUCTION = ["offers", "demand", "constraints", "settings"];
const MOST_UNREAD = 4;
let chosen = null;

export function chooseTable(name) {
  chosen = name;
  go("inputs");
}

// Whether the inputs are, or are going to be, a list of qualified units.
function startsFromList() {
  const { tables } = inputs();
  return !tables.offers && Boolean(tables.qualified || topic()?.tables.includes("qualified"));
}

function missing() {
  const absent = (...names) => names.filter((name) => !(name in inputs().tables));
  if (startsFromList()) return absent("qualified", "settings");
  const needed = checked()?.missing ?? (work.family === "auction" && isEmpty() ? ["offers", "demand"] : []);
  return topic()?.tables.includes("outcome") && !inputs().tables.outcome ? [...needed, "outcome"] : needed;
}

// The tables that are there, and those that this kind of work is likely to want.
function listed() {
  const { tables } = inputs();
  let wanted = topic()?.tables ?? OF_AN_AUCTION;
  if (startsFromList()) wanted = ["qualified", "settings", "constraints", "mine", "projects"];
  else if (tables.offers) wanted = [...wanted.filter((name) => !OF_A_LIST.includes(name)), "settings"];
  else if (work.family === "settlement" && !isEmpty()) wanted = ["settings"];
  if (tables.study) wanted = [...wanted, "beliefs", "vary", "projects"];
  return slots().filter(({ name }) => name in tables || name === chosen || [...wanted, ...missing()].includes(name));
}

function standing(name) {
  const errors = checked()?.errors.filter(({ table }) => table === name) ?? [];
  const warnings = checked()?.warnings.filter(({ table }) => table === name) ?? [];
  const rows = checked()?.tables[name]?.rows;
  if (!(name in inputs().tables)) return missing().includes(name) ? ["needed", "Needed"] : ["absent", "Optional"];
  if (errors.length) return ["bad", counted(errors.length, "problem")];
  if (warnings.length) return ["doubtful", counted(warnings.length, "warning")];
  if (!checked()?.tables[name]) return ["absent", "Reading…"];
  return ["good", rows === undefined ? "Read" : counted(rows, "row")];
}

function tableButton({ name, title }, shown = null) {
  const made = button(element("span", {}, title), () => {
    chosen = name;
    show();
    $("#table").scrollIntoView({ block: "nearest" });
  });
  made.ariaCurrent = name === shown ? "true" : null;
  if (shown) {
    const [className, words] = standing(name);
    made.append(element("small", { className }, words));
  }
  return keyed(name, made);
}

function unusedFiles() {
  const { files, tables } = inputs();
  return Object.keys(files).filter((file) => !Object.values(tables).some((table) => table.file === file));
}

function unusedSheets() {
  const { parts, tables } = inputs();
  const isUsed = ([file, sheet]) => Object.values(tables).some((table) => table.file === file && table.sheet === sheet);
  return parts.filter((part) => !isUsed(part) && !unusedFiles().includes(part[0])).map(([, sheet]) => sheet);
}

// Each column that is not read, unless the user said so or chose rows by it.
function unreadColumns() {
  const unread = [];
  for (const [name, table] of Object.entries(inputs().tables)) {
    const decided = { ...table.columns, ...table.where };
    for (const heading of checked()?.tables[name]?.not_read ?? []) {
      if (!Object.hasOwn(decided, heading)) unread.push(`“${heading}” in ${slotNamed(name).title}`);
    }
  }
  if (unread.length <= MOST_UNREAD) return unread.join(", ");
  return `${unread.slice(0, MOST_UNREAD).join(", ")} and ${unread.length - MOST_UNREAD} more`;
}

// How the inputs stand, and the next thing to do: a class, a heading, a sentence and a button.
function verdict() {
  const outcome = checked();
  if (!outcome) return ["waiting", "Reading…", "", null];
  if (missing().length) {
    const titles = missing().map((name) => slotNamed(name).title);
    return ["needed", `Still needed: ${titles.join(", ")}.`, "Drop the file here, or choose the table to type it.", null];
  }
  if (outcome.errors.length) {
    const table = outcome.errors.find((problem) => problem.table)?.table;
    const next = table && table !== chosen ? button(`Go to ${slotNamed(table).title}`, () => chooseTable(table)) : null;
    return ["bad", `${counted(outcome.errors.length, "problem")} to put right.`, "Your own files are never changed.", next];
  }
  const warned = outcome.warnings.length ? `, with ${counted(outcome.warnings.length, "warning")}` : "";
  if (outcome.is_list) {
    const next = button("Start the study", startStudy, { className: "primary" });
    return ["good", `Ready${warned}.`, "The study gives each rival an assumed price, which you can then replace.", next];
  }
  return ["good", `Ready${warned}.`, outcome.sentence, button("Ask a question", () => go("ask"), { className: "primary" })];
}

function showVerdict() {
  const [className, heading, sentence, next] = verdict();
  const unused = unusedFiles();
  const words = element("p", {}, element("b", {}, heading), ` ${sentence}`);
  if (unused.length) words.append(element("b", { className: "unused" }, ` Not used: ${unused.join(", ")}.`), " Choose a table, and take it from there.");
  const unread = className === "good" ? unreadColumns() : "";
  if (unread) words.append(element("b", { className: "unused" }, ` Columns not read: ${unread}.`));
  $("#verdict").className = `verdict ${className}${isChecked() ? "" : " checking"}`;
  refill($("#verdict"), words, next && keyed("next", next));
  // A missing table is shown in the list, and needs no problem of its own.
  refill($("#general-problems"), ...(missing().length ? [] : problemsOf(null)));
}

function firstToShow(tables) {
  const faulty = checked()?.errors.find(({ table }) => table)?.table;
  const isThere = (name) => name in inputs().tables;
  return faulty ?? ["beliefs", ...tables.map(({ name }) => name)].find(isThere) ?? tables[0].name;
}

function show() {
  $("#inputs-name").textContent = isEmpty() ? "" : inputs().name;
  if (currentScreen() !== "inputs") return;
  const isBlank = isEmpty();
  $("#inputs-title").textContent = work.family === "auction" ? "Inputs" : "Inputs to settle";
  $("#bring-words").textContent = topic()?.bring ?? "Bring an auction's offers, a list of qualified units, or settlement's tables.";
  $("#drop-zone").hidden = !isBlank;
  $("#verdict").hidden = isBlank;
  for (const part of document.querySelectorAll(".with-inputs")) part.hidden = isBlank;
  $("#undo").hidden = !canUndo();
  if (document.activeElement !== $("#name")) $("#name").value = inputs().name;

  if (!slotNamed(chosen)) chosen = null;
  const tables = listed();
  const shown = chosen ?? firstToShow(tables);
  if (isChecked()) chosen = shown;
  const others = slots().filter((slot) => !tables.includes(slot) && !(inputs().tables.offers && OF_A_LIST.includes(slot.name)));
  refill($("#tables"), ...tables.map((slot) => tableButton(slot, shown)));
  refill($("#more-tables"), ...others.map((slot) => tableButton(slot)));
  $("#unused-sheets").textContent = unusedSheets().length ? `Sheets not used: ${unusedSheets().join(", ")}.` : "";
  showVerdict();
  showTable(shown);
}

async function startAgain() {
  if (await mayReplace(work.family, "Clear the inputs")) open(emptyInputs());
}

for (const id of ["#choose", "#add-files"]) $(id).onclick = () => chooseFiles(bring);
$("#template").onclick = () => downloadTemplate();
$("#open-example").onclick = () => openExample($("#example").value);
$("#get-inputs").onclick = downloadCurrent;
$("#start-again").onclick = startAgain;
$("#undo").onclick = undo;
$("#name").onchange = ({ target }) => setInputs({ ...inputs(), name: target.value.replace(/[\\/:*?"<>|]/g, "").trim() || "my inputs" });

for (const family of ["auction", "settlement"]) on(`replacing ${family}`, () => (chosen = null));
for (const event of ["inputs", "checked", "screen"]) on(event, show);
on("screen", check);
