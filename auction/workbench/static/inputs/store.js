// The inputs in hand, each change to them, and what the server makes of them. Inputs are never changed in place.

import { announce, offered, oneAtATime } from "../shared/page.js";
import { Cancelled, Refused, slowly } from "../shared/requests.js";
import { save, work } from "../shared/work.js";

const PAUSE_MS = 350; // in typing, before it is checked
const MOST_UNDOS = 100;
const earlier = { auction: [], settlement: [] };
let lastCell = null;
let pause = null;
let latest = { inputs: null, outcome: null };

export function emptyInputs(family = work.family) {
  return { name: "", family, files: {}, parts: [], tables: {}, is_example: false };
}

export function inputs() {
  return work.inputs[work.family] ?? emptyInputs();
}

export function isEmpty(given = inputs()) {
  return !Object.keys(given.tables).length && !given.parts.length;
}

export function slots() {
  return offered.slots[work.family];
}

export function slotNamed(name) {
  return slots().find((slot) => slot.name === name);
}

// Takes up other inputs. Keystrokes in one `cell` are undone together.
export function setInputs(next, { isChange = true, cell = null } = {}) {
  work.family = next.family;
  if (cell === null || cell !== lastCell) earlier[next.family] = [...earlier[next.family], inputs()].slice(-MOST_UNDOS);
  lastCell = cell;
  work.changed[next.family] = isChange;
  take(next, cell === null ? 0 : PAUSE_MS);
}

export function setTable(name, table, options) {
  const tables = { ...inputs().tables, [name]: table };
  if (table === null) delete tables[name];
  else if (slotNamed(name).is_of_study) tables.study ??= { cells: [["setting", "value"]] };
  setInputs({ ...inputs(), name: inputs().name || "my inputs", tables }, options);
}

// Says of a table's heading which column it is (`columns`), or which rows count (`where`). With null, unsays it.
export function correct(name, setting, heading, value) {
  const table = inputs().tables[name];
  const said = Object.entries(table[setting] ?? {}).filter(([other]) => other !== heading);
  if (value !== null) said.push([heading, value]);
  setTable(name, { ...table, [setting]: Object.fromEntries(said) });
}

export function canUndo() {
  return earlier[work.family].length > 0;
}

export function undo() {
  lastCell = null;
  work.changed[work.family] = true;
  take(earlier[work.family].pop(), 0);
}

function take(next, wait) {
  work.inputs[work.family] = next;
  save().then(() => announce("saved"));
  announce("inputs");
  clearTimeout(pause);
  pause = setTimeout(check, wait);
}

// What the last check of this family's inputs found. It is that of slightly older inputs while `isChecked` is false.
export function checked() {
  return latest.inputs?.family === work.family && !isEmpty() ? latest.outcome : null;
}

// Whether this unit's price in the table of offers gives way to a belief.
export function isAssumed(slot, unit) {
  return slot.name === "offers" && Boolean(checked()?.names?.assumed.includes(unit));
}

export function isChecked() {
  return latest.inputs === inputs();
}

export const check = oneAtATime(async () => {
  const sent = inputs();
  if (isEmpty(sent) || isChecked()) return;
  let outcome;
  try {
    outcome = await (await slowly("Reading the inputs", "inputs/check", { body: { inputs: sent } })).json();
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    const cancelled = { message: "the check was cancelled", cure: "it is made again at the next change" };
    outcome = { tables: {}, missing: [], warnings: [], errors: error.problems ?? [cancelled] };
  }
  latest = { inputs: sent, outcome };
  announce("checked");
});
