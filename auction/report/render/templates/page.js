// Draws the charts and tables from the page's data. Text reaches the page only through textContent, never as HTML.
"use strict";

const PAGE_ROWS = 20, PRINTED_ROWS = 500, MOST_CHOICES = 15, LEGEND_LINE = 30, LEAST_ZOOM = 0.78;
const collator = new Intl.Collator("en", { numeric: true });
const whole = (value) => value.toLocaleString("en-IE");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function drawChart(section, { plot, views }) {
  const holder = section.querySelector(".plot");
  // On a touch screen, a drag must scroll the page.
  if (matchMedia("(pointer: coarse)").matches) plot.layout.dragmode = false;
  const buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  await Plotly.newPlot(holder, plot.data, plot.layout, { displaylogo: false, modeBarButtons: buttons });
  // On a narrow page the legend takes several lines, and the chart grows by as much.
  const least = plot.layout.height;
  function fit() {
    Plotly.relayout(holder, { width: holder.clientWidth });
    const legend = holder.querySelector(".legend .bg")?.getBBox().height ?? 0;
    const height = least + Math.max(0, Math.round(legend) - LEGEND_LINE);
    holder.style.height = `${height}px`;
    if (height !== holder.layout.height) Plotly.relayout(holder, { height });
  }
  let width = holder.clientWidth;
  new ResizeObserver(() => width !== (width = holder.clientWidth) && requestAnimationFrame(fit)).observe(holder);
  if (holder.querySelector(".legend .bg")?.getBBox().height > LEGEND_LINE) fit();
  const choices = [...section.querySelectorAll(".views button")];
  choices.forEach((button, index) => {
    button.onclick = () => {
      choices.forEach((other) => other.setAttribute("aria-pressed", other === button));
      Plotly.relayout(holder, structuredClone(views[index]));
    };
  });
  return fit;
}

function formatter({ type, places, signed }, values) {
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
  return places ? (a, b) => a - b : collator.compare;
}

function drawTable(section, { columns, rows, folded, sentences }) {
  const sentenceOf = new Map(rows.map((row, index) => [row, sentences?.[index]]));
  const right = (column) => column.places || column.type === "figure";
  const valuesOf = (index) => rows.map((row) => row[index]);
  // Columns of one unit show decimals together or not at all, so that they can be read across.
  const alike = (column) => columns.flatMap((other, index) => (other.type === column.type ? valuesOf(index) : []));
  const formats = columns.map((column) => formatter(column, column.places ? alike(column) : []));
  const show = (value, index) => (value === null ? "" : formats[index](value));
  const cell = (text, index) =>
    element("td", { className: right(columns[index]) ? "number" : text.length > 40 ? "long" : "" }, text);
  const long = rows.length > PAGE_ROWS;
  let first = 0, order = null;

  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  const menus = columns.flatMap((column, index) => {
    const choices = column.type === "text" || column.type === "label" ? [...new Set(valuesOf(index))] : [];
    if (choices.length < 2 || choices.length > MOST_CHOICES || column.heading === "Pair") return [];
    choices.sort(comparer(column));
    const options = choices.map((choice) => element("option", {}, show(choice, index) || "(none)"));
    const menu = element("select", { ariaLabel: column.heading }, element("option", {}, `${column.heading}: all`), ...options);
    return [{ menu, admits: (row) => !menu.selectedIndex || row[index] === choices[menu.selectedIndex - 1] }];
  });
  const heads = columns.map((column, index) => {
    // Not a button element, which Chromium leaves blank where a heading repeats on each printed sheet.
    const onclick = () => sortBy(index), onkeydown = (event) => event.key === "Enter" && onclick();
    const button = element("span", { role: "button", tabIndex: 0, onclick, onkeydown }, column.heading);
    return element("th", { scope: "col", className: right(column) ? "number" : "" }, button, element("small", {}, column.unit));
  });
  const body = element("tbody"), foot = element("tfoot"), position = element("span", { role: "status" });
  const turner = (label, step) => element("button", { type: "button", onclick: () => { first += step; fill(); } }, label);
  const back = turner("Previous", -PAGE_ROWS), forward = turner("Next", PAGE_ROWS);

  function sortBy(index) {
    order = { index, sign: order?.index === index ? -order.sign : columns[index].places ? -1 : 1 };
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[index].setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    restart();
  }

  function chosen() {
    const wanted = search.value.trim().toLowerCase();
    const matches = (value, index) => `${show(value, index)}\n${value ?? ""}`.toLowerCase().includes(wanted);
    const kept = rows.filter((row) => menus.every(({ admits }) => admits(row)) && (!wanted || row.some(matches)));
    if (!order) return kept;
    const { index, sign } = order, compare = comparer(columns[index]);
    const blank = (row) => row[index] === null || row[index] === "";
    return kept.sort((a, b) => blank(a) - blank(b) || (blank(a) ? 0 : sign * compare(a[index], b[index])));
  }

  function fill(from = first, most = PAGE_ROWS) {
    const kept = chosen(), shown = kept.slice(from, from + most);
    const told = (text) => (text ? [element("tr", {}, element("td", { className: "long", colSpan: columns.length }, text))] : []);
    body.replaceChildren(...shown.flatMap((row) => [element("tr", {}, ...row.map((value, i) => cell(show(value, i), i))), ...told(sentenceOf.get(row))]));
    if (columns.some((column) => column.summed)) {
      const sum = (index) => Math.round(kept.reduce((total, row) => total + row[index], 0) * 1e6) / 1e6;
      const label = `Total of ${whole(kept.length)}`;
      foot.replaceChildren(element("tr", {}, ...columns.map((c, i) => cell(c.summed ? show(sum(i), i) : i ? "" : label, i))));
    }
    const filtered = kept.length < rows.length ? `, filtered from ${whole(rows.length)}` : "";
    const span = kept.length ? `Rows ${whole(from + 1)} to ${whole(from + shown.length)} of ${whole(kept.length)}` : "No rows";
    position.textContent = span + filtered;
    back.disabled = from === 0;
    forward.disabled = from + most >= kept.length;
  }

  function restart() {
    first = 0;
    fill();
  }

  const table = element("table", { className: columns.length < 5 ? "narrow" : "" }, element("thead", {}, element("tr", {}, ...heads)), body, foot);
  const scroll = element("div", { className: "scroll", tabIndex: 0 }, table);
  const filters = element("div", { className: "controls", oninput: restart }, search, ...menus.map(({ menu }) => menu));
  const parts = long ? [filters, scroll, element("div", { className: "controls" }, back, forward, position)] : [scroll];
  if (!long && section.dataset.name === "awards") parts.unshift(filters);
  const opener = element("summary", {}, `Show the ${whole(rows.length)} rows`);
  section.querySelector(".rows").append(...(folded && long ? [element("details", { ontoggle: () => shrink() }, opener, ...parts)] : parts));
  section.classList.toggle("short", !long);

  // A table that is a little too wide is set smaller. One that is much too wide scrolls, unless it is on paper.
  function shrink(least = LEAST_ZOOM) {
    table.style.zoom = "";
    const zoom = Math.floor((100 * scroll.clientWidth) / table.offsetWidth) / 100;
    if (zoom < 1 && zoom >= least) table.style.zoom = zoom;
  }

  fill();
  shrink();
  return (printing) => {
    printing ? fill(0, PRINTED_ROWS) : fill();
    shrink(printing ? 0 : LEAST_ZOOM);
  };
}

async function drawAll() {
  const details = JSON.parse(document.getElementById("data").textContent);
  const redraws = [];
  for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      document.body.classList.toggle("printing", printing);
      document.querySelectorAll(".flags details").forEach((more) => (more.open = printing));
      redraws.forEach((redraw) => redraw(printing));
    });
  }
  for (const [index, section] of document.querySelectorAll(".details > section").entries()) {
    redraws.push(await (details[index].plot ? drawChart : drawTable)(section, details[index]));
    await new Promise((resume) => setTimeout(resume)); // lets the reader start on what is drawn
  }
  document.body.classList.add("drawn");
}

drawAll();
