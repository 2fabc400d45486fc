// A table's cells, to type or paste in. Each keystroke changes the inputs, and the server's problems mark their cells.

import { choose, problemList } from "../shared/dialogs.js";
import { $, button, counted, element, folded, option } from "../shared/page.js";
import { Cancelled, Refused, slowly } from "../shared/requests.js";
import { blockOf, hasHeadings, laidOver, withRowsAdded, withSettings } from "./pasting.js";
import { checked, inputs, isAssumed, isChecked, setTable } from "./store.js";

const PAGE_ROWS = 25;
const ADD = "Add them beneath";
const REPLACE = "Replace the table";
const KEYS = "Paste from Excel, with or without its headings. Arrows and Enter move, and Esc leaves the table.";

let slot = null;
let table = null; // the inputs' own entry for it, as this module last saw or wrote it
let layout = null; // the cells, with what each column may hold
let mostShown = PAGE_ROWS;

export function showEditor(next) {
  $("#editor").hidden = next === null;
  const nextTable = next && inputs().tables[next.name];
  if (next === slot && nextTable === table) return markProblems();
  slot = next;
  table = nextTable;
  load();
}

async function load(focusAt = null) {
  const wanted = [slot, table];
  const isWanted = () => slot === wanted[0] && table === wanted[1];
  layout = null;
  $("#cells").replaceChildren();
  $("#cell-filter").hidden = true;
  $("#more-rows").hidden = true;
  if (slot === null) return;
  try {
    const sent = { query: { table: slot.name }, body: { inputs: inputs() } };
    const found = await (await slowly("Opening the table", "inputs/cells", sent)).json();
    if (!isWanted()) return;
    layout = found;
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    if (isWanted() && error.problems) $("#cells").replaceChildren(problemList(error.problems));
    return;
  }
  mostShown = slot.is_settings ? Infinity : PAGE_ROWS + (focusAt?.[0] ?? 0);
  $("#cell-filter").value = "";
  $("#cell-help").textContent = KEYS;
  draw();
  if (focusAt) cellAt(...focusAt)?.focus();
}

function write(cells, cell = null) {
  layout.cells = cells;
  layout.row_numbers = null; // from here on they are the editor's own
  table = { ...table, cells, delimiter: layout.delimiter };
  setTable(slot.name, table, { cell });
}

function hintsFor(row, column) {
  if (row <= layout.heading_row) return {};
  if (!slot.is_settings) return layout.columns[column] ?? {};
  return (column === 1 && layout.settings[layout.cells[row]?.[0].split(" ")[0]]) || {};
}

function suggestions({ name, choices = [] }) {
  const names = checked()?.names ?? {};
  const known = { unit: names.units, area: names.areas, participant: names.participants, bidder: names.participants };
  return choices.length ? choices : (known[name] ?? []);
}

function rowNumber(row) {
  return layout.row_numbers?.[row] ?? row + 1;
}

function cellField(row, column) {
  const hints = hintsFor(row, column);
  const heading = layout.cells[layout.heading_row][column];
  const field = element("input", { value: layout.cells[row]?.[column] ?? "", autocomplete: "off", spellcheck: false });
  field.ariaLabel = slot.is_settings && column ? (layout.cells[row]?.[0] ?? "value") : `${heading || "Column"}, row ${row + 1}`;
  field.classList.toggle("number", Boolean(hints.is_number) && !slot.is_settings);
  if (slot.is_settings) field.placeholder = column ? (hints.default ?? "") : "Another setting";
  const unit = layout.cells[row]?.[layout.columns.findIndex(({ name }) => name === "unit")];
  const isBelieved = slot.name === "beliefs" && ["low", "likely", "high"].includes(hints.name);
  field.classList.toggle("assumed", isBelieved || (hints.name === "price" && isAssumed(slot, unit)));
  field.dataset.row = row;
  field.dataset.column = column;
  return field;
}

function settingRow(row) {
  const [name] = layout.cells[row] ?? [""];
  const { note } = hintsFor(row, 1);
  const label = note === undefined ? element("td", {}, cellField(row, 0)) : element("th", { scope: "row" }, name);
  return element("tr", {}, label, element("td", {}, cellField(row, 1)), element("td", { className: "note" }, note ?? ""));
}

function tableRow(row) {
  const cells = layout.cells[0].map((_, column) => element("td", {}, cellField(row, column)));
  const remove = button("×", () => removeRow(row), { ariaLabel: `Delete row ${row + 1}`, title: "Delete the row" });
  const isRemovable = row > layout.heading_row && row < layout.cells.length;
  const number = element("th", { scope: "row" }, row + 1);
  const className = row === layout.heading_row ? "headings" : "";
  return element("tr", { className }, number, ...cells, element("td", {}, isRemovable ? remove : ""));
}

function rowElement(row) {
  const made = slot.is_settings ? settingRow(row) : tableRow(row);
  made.dataset.row = row;
  return made;
}

// In characters. A capital is wider than most.
function widthOf(text) {
  return text.length + 0.35 * (text.match(/\p{Lu}/gu)?.length ?? 0);
}

function columnWidths() {
  const rows = layout.cells.slice(layout.heading_row, 200);
  const widths = rows[0].map((_, column) => Math.min(30, Math.max(5, ...rows.map((row) => widthOf(row[column])))) + 2.5);
  return [element("col", {}), ...widths.map((width) => element("col", { style: `width: ${width}ch` })), element("col", {})];
}

// The headings, the rows that the filter finds, and an empty row in which to add one.
function draw() {
  const { cells, heading_row: headingRow } = layout;
  const sought = folded($("#cell-filter").value);
  const beneath = [...cells.keys()].slice(headingRow + 1);
  const found = beneath.filter((row) => cells[row].some((text) => folded(text).includes(sought)));
  const above = slot.is_settings ? [] : [...cells.keys()].slice(0, headingRow + 1);
  const rows = [...above, ...found.slice(0, mostShown), cells.length].map(rowElement);

  const columns = element("colgroup", {}, ...(slot.is_settings ? [] : columnWidths()));
  const className = slot.is_settings ? "settings" : "cells";
  $("#cells").replaceChildren(element("table", { className, ariaLabel: slot.title }, columns, element("tbody", {}, ...rows)));
  $("#cell-filter").hidden = slot.is_settings || beneath.length <= PAGE_ROWS;
  $("#more-rows").hidden = found.length <= mostShown;
  $("#more-rows").textContent = `Show more (${counted(found.length - mostShown, "row")} hidden)`;
  markProblems();
}

function cellAt(row, column) {
  return $(`#cells input[data-row="${row}"][data-column="${column}"]`);
}

function markProblems() {
  if (layout === null || !isChecked()) return;
  const problems = checked()?.errors.filter((problem) => problem.table === slot.name) ?? [];
  for (const field of $("#cells").querySelectorAll("input")) {
    const column = Number(field.dataset.column);
    const names = [layout.columns[column]?.name, layout.cells[layout.heading_row][column]];
    const isAt = (problem) => problem.row === rowNumber(Number(field.dataset.row)) && (!problem.column || names.includes(problem.column));
    field.ariaInvalid = problems.some(isAt) ? "true" : null;
  }
}

function removeRow(row) {
  write(layout.cells.filter((_, other) => other !== row));
  draw();
  cellAt(row, 0)?.focus();
}

function placeOf(field) {
  return [Number(field.dataset.row), Number(field.dataset.column)];
}

function type({ target }) {
  const [row, column] = placeOf(target);
  const isNewRow = row === layout.cells.length;
  write(laidOver(layout.cells, [[target.value]], row, column), `${slot.name} ${row} ${column}`);
  if (!isNewRow) return;
  const typedIn = target.closest("tr");
  typedIn.lastElementChild.replaceWith(rowElement(row).lastElementChild);
  typedIn.after(rowElement(row + 1));
}

// Rows that come with headings may be meant as a whole table, or as more rows. Only the user knows.
async function pasteWithHeadings(block) {
  const { cells, heading_row: headingRow } = layout;
  const present = cells.slice(headingRow + 1).filter((row) => row.some(Boolean)).length;
  let how = REPLACE;
  if (present && block.length > 1) {
    const title = `Paste ${counted(block.length - 1, "row")} into “${slot.title}”?`;
    how = await choose(title, [`It has ${counted(present, "row")} already. Added rows go under the same headings.`], [ADD, REPLACE]);
  }
  if (!how) return;
  if (how === ADD) write(withRowsAdded(cells, headingRow, block));
  else if (present && block.length === 1) write(laidOver(cells, block, headingRow, 0));
  else write(laidOver([[]], block, 0, 0));
  await load(how === ADD ? [cells.length, 0] : [0, 0]);
}

function paste(event) {
  const block = blockOf(event.clipboardData.getData("text/plain"));
  if (block.length === 1 && block[0].length === 1) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  const names = [...layout.cells[layout.heading_row], ...slot.columns.map(({ name }) => name)];
  if (slot.is_settings && block[0].length > 1) {
    write(withSettings(layout.cells, block));
  } else if (hasHeadings(block, names) || (row === layout.heading_row && column === 0)) {
    return pasteWithHeadings(block);
  } else {
    write(laidOver(layout.cells, block, row, column));
    mostShown = Math.max(mostShown, row + block.length);
  }
  draw();
  cellAt(row, column)?.focus();
}

function move(event) {
  const field = event.target;
  if (event.key === "Escape") return $("#cell-help").focus();
  if (!field.dataset.column || event.altKey || event.isComposing) return;
  const [row, column] = placeOf(field);
  const line = field.closest("tr");
  const isOfList = field.list?.options.length > 0 && field.value !== layout.shownOnEntry;
  const inLine = (other) => other && cellAt(other.dataset.row, column);

  let next = null;
  if (event.key === "Enter") next = inLine(event.shiftKey ? line.previousElementSibling : line.nextElementSibling);
  if (event.key === "ArrowDown" && !isOfList) next = inLine(line.nextElementSibling);
  if (event.key === "ArrowUp" && !isOfList) next = inLine(line.previousElementSibling);
  if (event.key === "ArrowLeft" && field.selectionStart === 0 && !event.shiftKey) next = cellAt(row, column - 1);
  if (event.key === "ArrowRight" && field.selectionEnd === field.value.length && !event.shiftKey) next = cellAt(row, column + 1);
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select();
}

// Says what the column holds, and offers its choices. While one is being typed, the arrows move among those.
function enter({ target }) {
  if (!target.dataset.column) return;
  const [row, column] = placeOf(target);
  const hints = slot.is_settings ? hintsFor(row, column) : (layout.columns[column] ?? {});
  const choices = suggestions(hintsFor(row, column));
  layout.shownOnEntry = target.value;
  $("#cell-help").textContent = hints.note && !slot.is_settings ? `${hints.name}: ${hints.note}` : KEYS;
  $("#cell-choices").replaceChildren(...choices.map((choice) => option(choice)));
  $("#cells [list]")?.removeAttribute("list");
  if (choices.length) target.setAttribute("list", "cell-choices");
}

$("#cells").addEventListener("input", type);
$("#cells").addEventListener("paste", paste);
$("#cells").addEventListener("keydown", move);
$("#cells").addEventListener("focusin", enter);
$("#cell-filter").oninput = draw;
$("#more-rows").onclick = () => {
  mostShown += 4 * PAGE_ROWS;
  draw();
};
