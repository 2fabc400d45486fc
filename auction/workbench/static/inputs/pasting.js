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

// Whether a block starts with headings, and so is a whole table.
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

// Settings with a block of names and values taken in. A name that is not there yet is added.
export function withSettings(cells, block) {
  const rows = [...cells];
  for (const [name, value] of block.filter(([name]) => folded(name) !== "setting")) {
    const place = rows.findIndex(([known]) => folded(known) === folded(name));
    rows[place < 0 ? rows.length : place] = [place < 0 ? name : rows[place][0], value ?? ""];
  }
  return rows;
}
