// Draws a chart or a table from its data. Text reaches the page only through textContent, never as HTML.
"use strict";

const PAGE_ROWS = 20, FEW_ROWS = 12, PRINTED_ROWS = 500, MOST_CHOICES = 15, LEGEND_LINE = 30, LEAST_ZOOM = 0.85, PHONE_WIDTH = 560, LABEL_CHARACTERS = 24, CELL_PADDING = 7;
const AMOUNT = /[-+]?[€£]\d(?:[\d,.]*\d)?(?: million)?|[-+]?\d(?:[\d,.]*\d)? MW/g;
const collator = new Intl.Collator("en", { numeric: true });
const whole = (value) => value.toLocaleString("en-IE");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Keeps each amount in the text under `root` on one line, with its sign and its scale.
function keepAmountsWhole(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts.filter((node) => !node.parentElement.closest("svg, .amount, option, script, noscript"))) {
    const amounts = text.data.match(AMOUNT);
    if (!amounts) continue;
    const wrapped = (index) => (amounts[index] ? [element("span", { className: "amount" }, amounts[index])] : []);
    text.replaceWith(...text.data.split(AMOUNT).flatMap((words, index) => [words, ...wrapped(index)]));
  }
}

// A hover label in short lines, broken only between words and never within an amount. Plotly would let it run off the chart.
function inShortLines(label) {
  if (Array.isArray(label)) return label.map(inShortLines);
  if (typeof label !== "string") return label;
  const lines = [];
  for (const line of label.split("<br>")) {
    const [firstWord, ...words] = line.split(/ (?!million|MW)/);
    lines.push(firstWord);
    for (const word of words) {
      const longer = `${lines.at(-1)} ${word}`;
      if (longer.replace(/<\/?b>/g, "").length > LABEL_CHARACTERS) lines.push(word);
      else lines[lines.length - 1] = longer;
    }
  }
  return lines.join("<br>");
}

// Draws in the section's `.plot`, or draws there again. Gives a function that fits the chart to its width.
// A click or a tap on a point that has `customdata` raises "pick" on the section, with that as its detail.
async function drawChart(section, { plot, views }) {
  const holder = section.querySelector(".plot"), first = !holder.fit;
  // On a touch screen a drag must scroll the page, and Plotly would take one tap for a double click and rescale.
  const touch = matchMedia("(pointer: coarse)").matches;
  if (touch) plot.layout.dragmode = false;
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]], least = plot.layout.height;
  const config = { displaylogo: false, modeBarButtons, doubleClick: touch ? false : "reset", showTips: false };
  plot.layout.width = holder.clientWidth;
  if (Math.min(innerWidth, screen.width) < PHONE_WIDTH) {
    for (const trace of plot.data.filter((trace) => trace.hovertext)) trace.hovertext = inShortLines(trace.hovertext);
  }
  await Plotly.react(holder, plot.data, plot.layout, config);
  // On a narrow page the legend takes several lines, and the chart grows by as much.
  holder.fit = () => {
    if (holder.clientWidth !== holder.layout.width) Plotly.relayout(holder, { width: holder.clientWidth });
    const legend = holder.querySelector(".legend .bg")?.getBBox().height ?? 0;
    const height = least + Math.max(0, Math.round(legend) - LEGEND_LINE);
    holder.style.height = `${height}px`;
    if (height !== holder.layout.height) Plotly.relayout(holder, { height });
  };
  holder.fit();
  if (first) watchChart(section, holder);
  const choices = [...section.querySelectorAll(".views button")];
  choices.forEach((button, index) => {
    button.onclick = () => {
      choices.forEach((other) => other.setAttribute("aria-pressed", other === button));
      Plotly.relayout(holder, structuredClone(views[index]));
    };
  });
  return holder.fit;
}

function watchChart(section, holder) {
  let width = holder.clientWidth, finger = null;
  new ResizeObserver(() => width !== (width = holder.clientWidth) && width && requestAnimationFrame(holder.fit)).observe(holder);
  const pick = ({ points: [point] }) => point?.customdata && section.dispatchEvent(new CustomEvent("pick", { detail: point.customdata }));
  holder.on("plotly_click", pick);

  // Taps on the plot are kept from Plotly, which would follow each with the mouse events that the browser makes of it.
  const onPlot = (event) => event.target.classList.contains("nsewdrag");
  holder.addEventListener("touchstart", (event) => {
    if (!onPlot(event)) return;
    event.stopPropagation();
    finger = event.touches.length === 1 ? event.touches[0] : null;
  }, { capture: true, passive: true });
  holder.addEventListener("touchend", (event) => {
    const { clientX, clientY } = event.changedTouches[0];
    if (!onPlot(event) || !finger || Math.hypot(clientX - finger.clientX, clientY - finger.clientY) > 10) return;
    if (event.cancelable) event.preventDefault();
    Plotly.Fx.unhover(holder);
    holder.once("plotly_hover", pick);
    Plotly.Fx.hover(holder, { clientX, clientY, target: event.target }, "xy");
    setTimeout(() => holder.removeListener("plotly_hover", pick), 200);
  }, { capture: true });
}

function formatter({ type, places, signed, words }, values) {
  if (words) return Map.prototype.get.bind(new Map(words));
  if (type === "time") return (value) => `${value.slice(0, 10)} ${value.slice(11, 16)} ${value.slice(-6)}`;
  if (!places || type === "label") return String;
  const scale = type === "share" ? 100 : 1;
  const [least, most] = values.every((value) => value === null || Number.isInteger(value * scale)) ? [0, 0] : places;
  const { format } = new Intl.NumberFormat("en-IE", {
    minimumFractionDigits: least, maximumFractionDigits: most, signDisplay: signed ? "exceptZero" : "negative",
  });
  return (value) => format(value * scale);
}

function comparer({ type, places }) {
  if (type === "time") return (a, b) => Date.parse(a) - Date.parse(b);
  return places ? (a, b) => a - b || collator.compare(a, b) : collator.compare;
}

// Without letter case, accents or currency signs, and with a space for a hyphen: "gate-closed" finds "gate closed", and "dun" finds "Dún".
const plain = (text) => text.toLowerCase().normalize("NFD").replace(/[\p{M}€£]/gu, "").replace(/[\s_-]+/g, " ").trim();

// The rows that hold the phrase, in their cells or else in their sentence. If there is none, those that hold each of its words.
function found(rows, cellsOf, sentenceOf, typed) {
  const phrase = plain(typed), words = phrase.split(" ");
  if (!phrase) return rows;
  const tests = [
    (row) => cellsOf(row).includes(phrase),
    (row) => sentenceOf(row).includes(phrase),
    (row) => words.every((word) => cellsOf(row).includes(word)),
    (row) => words.every((word) => cellsOf(row).includes(word) || sentenceOf(row).includes(word)),
  ];
  const test = tests.find((test) => rows.some(test));
  return test ? rows.filter(test) : [];
}

// The column that names a row: of the first few that are text, the one that tells most rows apart.
function namingColumn(columns, rows) {
  const distinct = (index) => new Set(rows.map((row) => row[index])).size;
  let naming = 0;
  for (let index = 1; index < Math.min(3, columns.length) && columns[index].type === "text" && !columns[index].order; index++) {
    if (distinct(index) > distinct(naming)) naming = index;
  }
  return naming;
}

// Draws in the section's `.rows`, in place of what is there. Gives a function that lays it out for paper or for screen.
function drawTable(section, { columns, rows, folded, sentences }) {
  const told = (index) => sentences.rows[index].map((place) => sentences.clauses[place]).join(" ");
  const sentenceOf = new Map(sentences && rows.map((row, index) => [row, told(index)])), texts = new Map();
  const valuesOf = (index) => rows.map((row) => row[index]), every = [...columns.keys()];
  // Columns of one unit show decimals together or not at all, so that they can be read across.
  const alike = (column) => columns.flatMap((other, index) => (other.type === column.type ? valuesOf(index) : []));
  const formats = columns.map((column) => formatter(column, column.places ? alike(column) : []));
  const show = (value, index) => (value === null ? "" : formats[index](value));
  const right = (index) => columns[index].places || columns[index].type === "figure";
  const naming = namingColumn(columns, rows), placeOf = new Map(rows.map((row, place) => [row, place]));
  const kind = (text, index) => (right(index) ? "number" : text.length > 40 ? "long" : text.length > 22 ? "phrase" : "");
  const classes = (text, index) => `${kind(text, index)} ${index === naming ? "naming" : ""}`.trim();
  const cell = (text, index) => element("td", { className: classes(text, index) }, text);
  // A sentence calls a row "UNIT pair 2", so the filter knows each label by its heading and the cell before it.
  const spellings = (row, index) => {
    const asShown = [show(row[index], index), `${row[index] ?? ""}`];
    return index && columns[index].type === "label" ? [...asShown, `${row[index - 1]} ${columns[index].heading} ${row[index]}`] : asShown;
  };
  const textOf = (row) => texts.get(row) ?? texts.set(row, every.flatMap((index) => spellings(row, index)).map(plain).join("\n")).get(row);
  const plainSentences = new Map();
  const plainSentenceOf = (row) => plainSentences.get(row) ?? plainSentences.set(row, plain(sentenceOf.get(row) ?? "")).get(row);
  const long = rows.length > PAGE_ROWS, sortable = !columns.some((column) => column.type === "figure");
  let first = 0, order = null;

  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  const menus = columns.flatMap((column, index) => {
    const choices = column.type === "text" || column.type === "label" ? [...new Set(valuesOf(index))] : [];
    if (choices.length < 2 || choices.length > Math.min(MOST_CHOICES, rows.length / 2) || column.heading === "Pair") return [];
    choices.sort(comparer(column));
    const options = choices.map((choice) => element("option", {}, show(choice, index) || "(none)"));
    const menu = element("select", { ariaLabel: column.heading }, element("option", {}, `${column.heading}: all`), ...options);
    return [{ menu, admits: (row) => !menu.selectedIndex || row[index] === choices[menu.selectedIndex - 1] }];
  });
  const scroll = element("div", { className: "scroll", tabIndex: 0 });
  const position = element("span", { role: "status" }), named = element("p", { className: "filtered" });
  const turner = (label, step) => element("button", { type: "button", onclick: () => { first += step; fill(); } }, label);
  const back = turner("Previous", -PAGE_ROWS), forward = turner("Next", PAGE_ROWS);

  function head(index) {
    const { heading, unit } = columns[index];
    function sort() {
      order = { index, sign: order?.index === index ? -order.sign : columns[index].places || columns[index].order ? -1 : 1 };
      restart();
      scroll.querySelector("[aria-sort] span").focus({ preventScroll: true });
    }
    function sortByKey(event) {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      sort();
    }
    // Not a button element, which Chromium leaves blank where a heading repeats on each printed sheet.
    const button = { role: "button", tabIndex: 0, onclick: sort, onkeydown: sortByKey };
    const ariaSort = order?.index !== index ? null : order.sign > 0 ? "ascending" : "descending";
    const label = element("span", sortable ? button : {}, heading);
    return element("th", { scope: "col", className: classes("", index), ariaSort }, label, element("small", {}, unit));
  }

  function chosen() {
    const kept = found(rows, textOf, plainSentenceOf, search.value).filter((row) => menus.every(({ admits }) => admits(row)));
    if (!order) return kept;
    const { index, sign } = order, numbers = columns[index].order, compare = comparer(columns[index]);
    const difference = (a, b) => (numbers ? numbers[placeOf.get(a)] - numbers[placeOf.get(b)] : compare(a[index], b[index]));
    const blank = (row) => row[index] === null || row[index] === "";
    return kept.sort((a, b) => blank(a) - blank(b) || (blank(a) ? 0 : sign * difference(a, b)));
  }

  function grid(indices, shown, kept, withSentences = true) {
    const line = (text) => element("tr", {}, ...indices.map((index) => cell(text(index), index)));
    const body = shown.map((row) => {
      const sentence = withSentences && sentenceOf.get(row), cells = line((index) => show(row[index], index));
      if (!sentence) return element("tbody", {}, cells);
      const under = element("td", { colSpan: indices.length }, element("p", {}, sentence));
      return element("tbody", {}, cells, element("tr", { className: "sentence" }, under));
    });
    const sum = (index) => Math.round(kept.reduce((total, row) => total + row[index], 0) * 1e6) / 1e6;
    const total = (index) => (columns[index].summed ? show(sum(index), index) : index ? "" : `Total of ${whole(kept.length)}`);
    const foot = indices.some((index) => columns[index].summed) ? [element("tfoot", {}, line(total))] : [];
    const heads = element("thead", {}, element("tr", {}, ...indices.map(head)));
    return element("table", { className: indices.length < 5 && !sentences ? "narrow" : "" }, heads, ...body, ...foot);
  }

  // On paper, a table that is too wide goes on below, beside the columns that name its rows.
  function split(shown, kept) {
    const widths = [...scroll.querySelectorAll("th")].map((th) => th.offsetWidth);
    const room = scroll.clientWidth / LEAST_ZOOM, width = (part) => part.reduce((sum, index) => sum + widths[index], 0);
    const names = [0], distinct = () => new Set(shown.map((row) => names.map((index) => row[index]).join("\n"))).size;
    while (names.length < Math.min(3, columns.length) && distinct() < shown.length && width([...names, names.length]) < room / 2) names.push(names.length);
    const parts = [[...names]];
    for (const index of every.slice(names.length)) {
      if (parts.at(-1).length > names.length && width([...parts.at(-1), index]) > room) parts.push([...names]);
      parts.at(-1).push(index);
    }
    if (parts.length > 1) scroll.replaceChildren(...parts.map((part, place) => grid(part, shown, kept, !place)));
  }

  // A table that is a little too wide is set smaller. One that is much too wide scrolls.
  function shrink(least) {
    for (const table of scroll.children) {
      table.style.zoom = "";
      const zoom = Math.floor((100 * scroll.clientWidth) / table.offsetWidth) / 100;
      if (zoom < 1 && zoom >= least) table.style.zoom = zoom;
    }
  }

  // A figure that has slid partly under the row's name would read as a smaller one, so it is not shown at all.
  function hideCutFigures() {
    const heads = [...scroll.querySelector("thead tr").children], edge = heads[naming]?.getBoundingClientRect().right;
    const isCut = heads.map((th, index) => scroll.scrollLeft > 0 && index > naming && right(index) && th.getBoundingClientRect().left < edge - CELL_PADDING);
    for (const td of scroll.querySelectorAll("td.number")) td.classList.toggle("cut", Boolean(isCut[td.cellIndex]));
  }
  scroll.addEventListener("scroll", hideCutFigures, { passive: true });

  function fill(printing = false) {
    const [from, most] = printing ? [0, PRINTED_ROWS] : [first, PAGE_ROWS];
    const kept = chosen(), shown = kept.slice(from, from + most);
    scroll.replaceChildren(grid(every, shown, kept));
    if (printing) split(shown, kept);
    keepAmountsWhole(scroll);
    shrink(printing ? 0 : LEAST_ZOOM);
    if (!printing) hideCutFigures();
    const filters = menus.filter(({ menu }) => menu.selectedIndex).map(({ menu }) => `${menu.ariaLabel} is ${menu.value}`);
    if (search.value.trim()) filters.unshift(`the row holds “${search.value.trim()}”`);
    named.textContent = filters.length ? `Filtered to ${whole(kept.length)} of ${whole(rows.length)} rows: ${filters.join("; ")}.` : "";
    position.textContent = kept.length ? `Rows ${whole(from + 1)} to ${whole(from + shown.length)} of ${whole(kept.length)}` : "No rows";
    back.disabled = from === 0;
    forward.disabled = from + most >= kept.length;
  }

  function restart() {
    first = 0;
    fill();
  }

  const parts = [scroll];
  const wordy = columns.some((column) => column.type === "text");
  if (sortable && (long || (wordy && rows.length > FEW_ROWS))) parts.unshift(element("div", { className: "controls", oninput: restart }, search, ...menus.map(({ menu }) => menu)), named);
  if (long) parts.push(element("div", { className: "controls" }, back, forward, position));
  const opener = element("summary", {}, `Show the ${whole(rows.length)} rows`);
  const unprinted = element("p", { className: "unprinted" }, `Its ${whole(rows.length)} rows are folded away. To print them, open the table on the page first.`);
  section.querySelector(".rows").replaceChildren(...(folded && rows.length > FEW_ROWS ? [element("details", { ontoggle: () => fill() }, opener, ...parts), unprinted] : parts));
  section.classList.toggle("short", !long);
  fill();
  return fill;
}
