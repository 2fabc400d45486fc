// Brings inputs in, from files or an example, and takes them away. Nothing is replaced without asking.

import { attempt, choose } from "../shared/dialogs.js";
import { $, announce, offered, saveAs } from "../shared/page.js";
import { Refused, post, slowly } from "../shared/requests.js";
import { currentScreen, go } from "../shared/screens.js";
import { save, topic, work } from "../shared/work.js";
import { hasEdits } from "../what_if/edits.js";
import { emptyInputs, inputs, isEmpty, setInputs, slotNamed } from "./store.js";

const ADD = "Add them";
const AFRESH = "Start afresh with them";

export async function mayReplace(family, action) {
  const losses = [];
  if (work.changed[family]) losses.push(`You have changed “${work.inputs[family].name}” since it was opened or downloaded.`);
  if (family === "auction" && hasEdits()) losses.push("Your what-if has changes, which will be lost.");
  if (!losses.length) return true;
  return Boolean(await choose("Replace your inputs?", [...losses, "Earlier results stay."], [action]));
}

export function open(next, { isChange = false } = {}) {
  work.family = next.family;
  announce(`replacing ${next.family}`);
  setInputs(next, { isChange });
}

async function fetchExample(name) {
  return (await slowly("Opening the example", "inputs/example", { query: { name } })).json();
}

// Gives whether it was opened.
export function openExample(name) {
  return attempt("The example could not be opened", async () => {
    const example = await fetchExample(name);
    if (!(await mayReplace(example.family, "Open the example"))) return false;
    open(example);
    return true;
  });
}

async function upload(files) {
  const ids = [];
  for (const file of files) {
    const refusal = (message, cure) => new Refused([{ file: file.name, message, cure }]);
    if (file.size > offered.most_bytes) throw refusal(`it is larger than ${offered.most_bytes / 1e6} MB`, "that is the limit");
    const data = await file.arrayBuffer().catch(() => null);
    if (data === null) throw refusal("it cannot be read", "if it is a folder, open it and drop the files in it");
    const { id } = await post("inputs/file", { query: { name: file.name }, body: new Blob([data]) });
    ids.push([file.name, id]);
  }
  return Object.fromEntries(ids);
}

async function place(among, dropped, mayChangeFamily = false) {
  const body = { inputs: among, dropped, may_change_family: mayChangeFamily };
  const query = { expected: topic()?.tables ?? [] };
  return (await slowly("Opening the files", "inputs/place", { query, body })).json();
}

// The inputs that these files make by themselves.
export async function inputsOf(files) {
  return place(emptyInputs(), await upload(files));
}

// Whether new files join the inputs in hand. It is asked wherever something would be replaced, or be left unnoticed.
async function howToJoin(current, alone) {
  const titles = offered.slots[current.family].filter(({ name }) => name in current.tables && name in alone.tables);
  const hasChanges = work.changed[current.family] || (current.family === "auction" && hasEdits());
  if (!titles.length && !current.is_example) return ADD;

  const parts = [];
  if (current.is_example) parts.push(`“${current.name}” is a synthetic example. Starting afresh leaves none of it among your files.`);
  if (titles.length) parts.push(`Adding them replaces: ${titles.map(({ title }) => title).join(", ")}. The other tables stay.`);
  if (hasChanges) parts.push("You have made changes, which are lost with any table that is replaced.");
  const isWhole = current.is_example || titles.length > 2;
  return choose(`Add these files to “${current.name}”?`, parts, isWhole ? [AFRESH, ADD] : [ADD, AFRESH]);
}

export function bring(files) {
  return attempt("The files could not be opened", async () => {
    const dropped = await upload(files);
    // A file or two, brought to a chosen kind of work, are for that work whatever they are called.
    const mayChangeFamily = !topic() || currentScreen() !== "inputs" || files.length > 2;
    const alone = await place(emptyInputs(), dropped, mayChangeFamily);
    const current = work.inputs[alone.family] ?? emptyInputs(alone.family);
    const how = isEmpty(current) ? AFRESH : await howToJoin(current, alone);
    if (how === AFRESH) open(alone);
    if (how === ADD) setInputs(await place(current, dropped), { isChange: Boolean(work.changed[current.family]) });
    if (how) go("inputs");
  });
}

// Takes one table from a file, whatever the file is called.
export function bringTable(name, file) {
  return attempt("The file could not be opened", async () => {
    const current = inputs();
    if (current.tables[name]?.cells) {
      const title = `Replace “${slotNamed(name).title}”?`;
      if (!(await choose(title, ["What was typed in it will be lost."], ["Replace it"]))) return;
    }
    const isTaken = Object.entries(current.tables).some(([other, table]) => other !== name && table.file === file.name);
    const dropped = await upload([isTaken ? new File([file], `${name} - ${file.name}`) : file]);
    const alone = await place(emptyInputs(), dropped);
    const [fileName] = Object.keys(alone.files);
    const typed = Object.values(alone.tables).find((table) => table.cells && table.file);
    const sheet = Object.values(alone.tables)[0]?.sheet ?? alone.parts[0]?.[1] ?? "";
    setInputs({
      ...current,
      name: current.name || alone.name,
      files: { ...current.files, ...alone.files },
      parts: [...current.parts.filter(([other]) => other !== fileName), ...alone.parts],
      tables: { ...current.tables, [name]: alone.tables[name] ?? typed ?? { file: fileName, sheet } },
    });
  });
}

export function chooseFiles(take, multiple = true) {
  const picker = $("#file");
  picker.multiple = multiple;
  picker.onchange = () => {
    const files = [...picker.files];
    picker.value = ""; // so that the same file, mended, can be chosen again
    picker.multiple = true;
    picker.onchange = bringChosen;
    take(files);
  };
  picker.click();
}

function bringChosen({ target }) {
  const files = [...target.files];
  target.value = "";
  bring(files);
}

export function startStudy() {
  return attempt("The study could not be started", async () => {
    const study = await (await slowly("Starting the study", "inputs/study", { body: { inputs: inputs() } })).json();
    open(study, { isChange: true });
    go("inputs");
  });
}

export async function downloadInputs(given, name = given.name || "inputs") {
  const response = await slowly("Writing the workbook", "inputs/workbook", { body: { inputs: given } });
  saveAs(await response.blob(), `${name}.xlsx`);
}

export function downloadCurrent() {
  return attempt("The inputs could not be downloaded", async () => {
    const sent = inputs();
    await downloadInputs(sent);
    if (sent === work.inputs[sent.family]) work.changed[sent.family] = false;
    save();
  });
}

export function downloadTemplate({ name, template } = topic() ?? offered.topics.find(({ question }) => question === "compare")) {
  return attempt("The template could not be made", async () => downloadInputs(await fetchExample(template), `${name} template`));
}

$("#file").onchange = bringChosen;
for (const event of ["dragover", "dragleave", "drop"]) {
  addEventListener(event, (drag) => {
    if (!drag.dataTransfer.types.includes("Files")) return;
    drag.preventDefault();
    document.body.classList.toggle("dropping", event === "dragover");
    if (event === "drop") bring([...drag.dataTransfer.files]);
  });
}
