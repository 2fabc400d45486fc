// What a paste from a spreadsheet does to a table's cells.

import { folded } from "../shared/page.js";

// A spreadsheet parts cells with tabs, and puts quotation marks around one that holds a tab or a line break.
export function blockOf(text) {
  const rows = [[]];
  const cells = text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g);
  for (const [, quoted, bare, end] of cells) {
    rows.at(-1).push(quoted === undefined ? bare : quoted.replaceAll('""', '"').replace(/\s+/g, " "));
    if (end === "") break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

// Whether a block starts with headings.
export function hasHeadings(block, names) {
  const known = new Set(names.map(folded).filter(Boolean));
  return block.length > 1 && block[0].filter((text) => known.has(folded(text))).length > 1;
}

// The cells with a block laid over them from one cell, as in a spreadsheet. They grow to hold it.
export function laidOver(cells, block, top, left) {
  const width = Math.max(cells[0].length, ...block.map((row) => left + row.length));
  const height = Math.max(cells.length, top + block.length);
  return Array.from({ length: height }, (_, row) => {
    return Array.from({ length: width }, (_, column) => block[row - top]?.[column - left] ?? cells[row]?.[column] ?? "");
  });
}

// Signs count, since "low (£)" is not "low (€)".
function isSameName(one, other) {
  const plain = (name) => name.toLowerCase().replace(/[\s_-]/g, "");
  return plain(one) !== "" && plain(one) === plain(other);
}

// The cells with a block's rows added beneath them, each value under its own heading. A new heading gets a new column.
export function withRowsAdded(cells, headingRow, [theirs, ...rows]) {
  const headings = [...cells[headingRow]];
  const places = theirs.map((heading) => {
    const place = headings.findIndex((known) => isSameName(known, heading));
    return place < 0 ? headings.push(heading) - 1 : place;
  });
  const added = rows.map((row) => headings.map((_, column) => row[places.indexOf(column)] ?? ""));
  return laidOver(laidOver(cells, [headings], headingRow, 0), added, cells.length, 0);
}

// Settings with a block of names and values taken in. A name that is not there yet is added.
export function withSettings(cells, block) {
  const rows = [...cells];
  for (const [name, value] of block.filter(([name]) => folded(name) !== "setting")) {
    const place = rows.findIndex(([known]) => isSameName(known, name));
    rows[place < 0 ? rows.length : place] = [place < 0 ? name : rows[place][0], value ?? ""];
  }
  return rows;
}
