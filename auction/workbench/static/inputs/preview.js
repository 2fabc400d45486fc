// How a table was read: its first rows, under menus that put a heading, a unit or the choice of rows right.

import { $, element, keyed, option } from "../shared/page.js";
import { checked, correct, inputs, isAssumed } from "./store.js";

const IGNORE = "ignore";

function said(slot, setting, heading) {
  const corrections = inputs().tables[slot.name][setting] ?? {};
  return Object.hasOwn(corrections, heading) ? corrections[heading] : null;
}

function menu(key, label, options, value, onchange) {
  const made = element("select", { ariaLabel: label, onchange: () => onchange(made.value) }, ...options);
  if (!options.some((choice) => choice.value === value)) made.append(option(value));
  made.value = value;
  return keyed(key, made);
}

// The menus over one column: which of our columns it is, and its unit.
function meaningCell(slot, { heading, ours, meaning }, position) {
  if (!heading) return element("td", {});
  const correction = said(slot, "columns", heading);
  const [, name, unit = ""] = correction?.match(/^(.*?)(?: \((.*)\))?$/) ?? [null, ours];
  const say = (value) => correct(slot.name, "columns", heading, value || null);

  const unsaid = correction === null ? ours || "not read" : "as it is headed";
  const names = [option("", unsaid), ...slot.columns.map((column) => option(column.name)), option(IGNORE, "ignore it")];
  const parts = [menu(`is ${position}`, `Read “${heading}” as`, names, correction === null ? "" : name, say)];

  const units = slot.columns.find((column) => column.name === name)?.units ?? [];
  if (units.length) {
    const choices = [option("", unit ? "as it is headed" : meaning || units[0]), ...units.map((known) => option(known))];
    parts.push(menu(`in ${position}`, `Unit of “${heading}”`, choices, unit, (value) => say(value ? `${name} (${value})` : name)));
  } else if (meaning) {
    parts.push(element("small", {}, meaning));
  }
  return element("td", { className: correction === null ? "" : "corrected" }, ...parts);
}

function firstRows(slot, { columns, first_rows: rows }) {
  const isUnread = (column) => !column.meaning && [IGNORE, ""].includes(column.ours);
  const cell = (tag, text, position) => element(tag, { className: isUnread(columns[position]) ? "unread" : "" }, text);
  const headings = element("tr", {}, element("th", {}, "Row"), ...columns.map(({ heading }, position) => cell("th", heading, position)));
  const meanings = columns.map((column, position) => meaningCell(slot, column, position));
  const readAs = element("tr", { className: "read-as" }, element("th", { scope: "row" }, "Read as"), ...meanings);
  const positionOf = (name) => columns.findIndex(({ ours }) => ours === name);
  const body = rows.map(([number, ...texts]) => {
    const cells = columns.map((_, position) => cell("td", texts[position] ?? "", position));
    if (isAssumed(slot, texts[positionOf("unit")])) cells[positionOf("price")]?.classList.add("assumed");
    return element("tr", {}, element("th", { scope: "row" }, number), ...cells);
  });
  const table = element("table", {}, element("thead", {}, headings, readAs), element("tbody", {}, ...body));
  return element("div", { className: "scroll" }, table);
}

// A tick for each value of a column. Only the rows that have a ticked value count.
function valueTicks(slot, { heading, values }) {
  const kept = said(slot, "where", heading) ?? values;
  const ticks = values.map((value) => {
    const isKept = kept.some((other) => other.toLowerCase() === value.toLowerCase());
    return keyed(`keep ${heading} ${value}`, element("input", { type: "checkbox", value, checked: isKept }));
  });
  const labels = ticks.map((tick) => element("label", {}, tick, tick.value || "(blank)"));
  const onchange = ({ target }) => {
    const ticked = ticks.filter((tick) => tick.checked).map((tick) => tick.value);
    if (ticked.length) correct(slot.name, "where", heading, ticked);
    else target.checked = true;
  };
  return element("fieldset", { className: "ticks", onchange }, element("legend", {}, heading), ...labels);
}

let isChoiceOpen = false;

function rowChoice(slot, columns) {
  const choosable = columns.filter(({ heading, values, ours }) => {
    const isFigure = slot.columns.find(({ name }) => name === ours)?.units.length;
    return heading && values.length > 1 && !isFigure;
  });
  if (!choosable.length) return null;
  choosable.sort((a, b) => a.values.length - b.values.length); // a status has few values
  const summary = keyed("rows", element("summary", {}, "Choose which rows count"));
  const details = element("details", { open: isChoiceOpen }, summary, ...choosable.map((column) => valueTicks(slot, column)));
  details.ontoggle = () => (isChoiceOpen = details.open);
  return details;
}

export function openRowChoice(heading) {
  const groups = [...document.querySelectorAll("#preview .ticks")];
  if (groups.length) $("#preview details").open = true;
  groups.find((group) => group.querySelector("legend").textContent === heading)?.querySelector("input").focus();
}

export function preview(slot) {
  const table = inputs().tables[slot.name];
  const read = checked()?.tables[slot.name];
  if (!table) {
    const names = slot.columns.map(({ name }) => name).join(", ");
    return slot.name === "other" ? [] : [element("p", { className: "caption" }, `Its columns are ${names}. Your own headings may differ.`)];
  }
  if (!read?.columns) return [element("p", { className: "caption" }, read ? `From ${table.file}.` : "Reading…")];
  return [element("p", { className: "caption" }, read.how ?? ""), firstRows(slot, read), rowChoice(slot, read.columns)];
}
