// One table of the inputs: where it is from, what is wrong with it, and either how it was read or its cells to edit.

import { choose, problemItem } from "../shared/dialogs.js";
import { $, button, element, keyed, option, refill } from "../shared/page.js";
import { bringTable, chooseFiles } from "./bringing.js";
import { showEditor } from "./editor.js";
import { openRowChoice, preview } from "./preview.js";
import { checked, correct, inputs, setInputs, setTable, slotNamed } from "./store.js";

const MOST_PROBLEMS = 8;
const MOST_REMEDIES = 8;
const ASSUMED = "A hatched price is assumed, and is changed under “Beliefs about rivals”.";
const isEditing = new Map(); // by table, where the user has said

function remedyButton(table, { label, setting, heading, value }) {
  const apply = () => correct(table, setting, heading, setting === "where" ? [value] : value);
  return keyed(label, button(label, apply));
}

function meaning({ name, note, is_required: isRequired }) {
  return element("p", { className: "meaning" }, element("b", {}, name), isRequired ? " (needed): " : ": ", note);
}

// A problem's buttons, and what the columns that they name must hold: a heading can mean the opposite of ours.
// Those that an earlier problem has `explained` are not explained again.
function remedyParts(name, remedies, explained) {
  if (!remedies.length) return [];
  const ignoringLast = [...remedies].sort((a, b) => (a.value === "ignore") - (b.value === "ignore"));
  const buttons = ignoringLast.map((remedy) => remedyButton(name, remedy));
  const ofRows = remedies.filter(({ setting }) => setting === "where");
  if (ofRows.length > 1) buttons.unshift(keyed("several", button("Keep several…", () => chooseRows(name, ofRows[0].heading))));
  const isNamed = (column) => remedies.some(({ setting, value }) => setting === "columns" && value === column.name);
  const named = slotNamed(name).columns.filter((column) => column.note && isNamed(column) && !explained.has(column));
  for (const column of named) explained.add(column);
  return [element("div", { className: "actions" }, ...buttons), ...named.map(meaning)];
}

function chooseRows(name, heading) {
  isEditing.set(name, false);
  showTable(name);
  openRowChoice(heading);
}

// The lists of a table's errors and warnings. With null, those that are of no table.
export function problemsOf(name) {
  const lists = [];
  const explained = new Set();
  for (const className of ["errors", "warnings"]) {
    const problems = checked()?.[className].filter(({ table }) => (table ?? null) === name) ?? [];
    const items = problems.slice(0, MOST_PROBLEMS).map((problem) => {
      const actions = remedyParts(name, (problem.remedies ?? []).slice(0, MOST_REMEDIES), explained);
      // Settings are shown by name, and not by row.
      const place = name && { file: null, row: slotNamed(name).is_settings ? null : problem.row };
      return problemItem({ ...problem, ...place }, ...actions);
    });
    if (problems.length > items.length) items.push(element("li", {}, `And ${problems.length - items.length} more.`));
    if (items.length) lists.push(element("ul", { className: `problems ${className}` }, ...items));
  }
  return lists;
}

async function takeFrom(name, [file, sheet]) {
  const current = inputs();
  if (current.tables[name]?.cells) {
    const isWanted = await choose(`Replace “${slotNamed(name).title}”?`, ["What was typed in it will be lost."], ["Replace it"]);
    if (!isWanted) return showTable(name);
  }
  const others = Object.entries(current.tables).filter(([, table]) => table.cells || table.file !== file || table.sheet !== sheet);
  setInputs({ ...current, tables: { ...Object.fromEntries(others), [name]: { file, sheet } } });
}

// A menu of the files and sheets that the table could be taken from. Moving through it changes nothing.
function sourceMenu(name) {
  const { parts, tables } = inputs();
  const table = tables[name];
  const place = parts.findIndex(([file, sheet]) => table?.file === file && table.sheet === sheet && !table.cells);
  if (!parts.length || (parts.length === 1 && place === 0)) return null;

  const options = parts.map(([file, sheet], index) => option(index, sheet ? `${file}, sheet ${sheet}` : file));
  if (place < 0) options.unshift(option(-1, table ? "Typed in this page" : "Choose one of your files…"));
  const menu = keyed("source", element("select", {}, ...options));
  const use = keyed("use", button("Use it", () => takeFrom(name, parts[menu.value]), { hidden: true }));
  menu.value = place;
  menu.onchange = () => (use.hidden = Number(menu.value) === place);
  return element("span", { className: "source" }, element("label", {}, "From ", menu), use);
}

function editsNow(slot) {
  const table = inputs().tables[slot.name];
  // A file's headings are put right first, where it shows how they are read.
  const hasHeadingsWrong = checked()?.errors.some((problem) => problem.table === slot.name && problem.remedies?.length);
  return slot.is_settings || (isEditing.get(slot.name) ?? (Boolean(table?.cells) || (slot.is_judgement && !hasHeadingsWrong)));
}

function actions(slot) {
  const { name } = slot;
  const table = inputs().tables[name];
  const switchTo = (editing) => () => {
    isEditing.set(name, editing);
    showTable(name);
  };
  const isWholeFile = name === "other" || /\.json$/i.test(table?.file ?? "");
  const parts = [sourceMenu(name)];
  if (!editsNow(slot) && !isWholeFile) parts.push(keyed("mode", button(table ? "Edit the cells" : "Type or paste it", switchTo(true))));
  if (editsNow(slot) && table && !slot.is_settings) parts.push(keyed("mode", button("See how it is read", switchTo(false))));
  parts.push(keyed("file", button("Choose a file…", () => chooseFiles(([file]) => bringTable(name, file), false))));
  if (table) parts.push(keyed("remove", button("Remove", () => setTable(name, null))));
  return parts;
}

export function showTable(name) {
  const slot = slotNamed(name);
  const editing = editsNow(slot);
  const hasAssumed = name === "offers" && checked()?.names?.assumed.length;
  $("#table-title").textContent = slot.title;
  $("#table-about").textContent = hasAssumed ? `${slot.about} ${ASSUMED}` : slot.about;
  refill($("#table-actions"), ...actions(slot));
  // Under an editor, problems come and go without moving the cell that is being typed in.
  refill($("#problems-above"), ...(editing ? [] : problemsOf(name)));
  refill($("#problems-below"), ...(editing ? problemsOf(name) : []));
  refill($("#preview"), ...(editing ? [] : preview(slot)));
  $("#meanings").hidden = slot.is_settings || name === "other";
  refill($("#meanings div"), ...slot.columns.filter(({ note }) => note).map(meaning));
  showEditor(editing ? slot : null);
}
