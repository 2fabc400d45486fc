// The controls that edit the auction as a whole, and the list of changes.

import { $, button, element, keyed, on, option, refill } from "../shared/page.js";
import { change, isSameControl, isWaiting, whatIf } from "./edits.js";

const shows = new WeakMap(); // for each control, the function that makes it show its edit

// A control shows its edit, or else the starting value. Going back to that value removes the edit.
export function bind(control, what, start, { target = "", pair = 0 } = {}) {
  const key = { what, target, pair };
  const isTick = control.type === "checkbox";
  const isStart = (value) => value === `${start}` || (value !== "" && Number(value) === start);
  let isTyping = false;

  function show() {
    const edit = whatIf.edits.find((other) => isSameControl(other, key));
    const value = edit?.value ?? `${start}`;
    if (isTick) control.checked = value === "yes";
    else if (!isTyping) control.value = value;
    control.classList.toggle("edited", Boolean(edit) && control.type !== "range");
  }

  function send() {
    const ticked = control.checked ? "yes" : "no";
    const value = isTick ? ticked : control.value;
    const added = isStart(value) ? [] : [{ ...key, value }];
    isTyping = false;
    change((edits) => [...edits.filter((other) => !isSameControl(other, key)), ...added], key);
  }

  control.oninput = control.type === "range" ? send : () => (isTyping = control.type === "number");
  if (control.type !== "range") control.onchange = send;
  // A browser would turn the wheel into steps of the number that has the focus.
  if (control.type === "number") control.addEventListener("wheel", () => control.blur(), { passive: true });
  control.dataset.what = what;
  shows.set(control, show);
  show();
  return control;
}

function slider(label, unit, what, start, [min, max], target = "") {
  const field = element("input", { type: "number", step: "any", ariaLabel: `${label}, ${unit}` });
  const range = element("input", { type: "range", min: Math.floor(min), max: Math.ceil(max), ariaLabel: `${label}, slider` });
  const controls = [bind(field, what, start, { target }), element("small", {}, unit), bind(range, what, start, { target })];
  return element("div", { className: "slider" }, element("span", {}, label), ...controls);
}

function menu(label, what, names) {
  const select = element("select", {}, ...names.map((name) => option(name)));
  return element("label", { className: "choice" }, element("span", {}, label), bind(select, what, whatIf.auction[what]));
}

export function showControls() {
  const { auction } = whatIf;
  const requirements = auction.areas.map(({ name, required_mw: mw }) => {
    const reach = Math.max(mw / 4, Math.min(300, auction.demand_mw / 4));
    return slider(name, "MW", "required_mw", mw, [Math.max(0, mw - reach), mw + reach], name);
  });
  const reach = Math.ceil(auction.demand_mw / 5);

  $("#areas-title").hidden = !requirements.length;
  $("#areas").replaceChildren(...requirements);
  $("#demand").replaceChildren(
    slider("More or less capacity", "MW", "demand_mw", 0, [-reach, reach]),
    slider("Higher or lower prices", "%", "demand_percent", 0, [-50, 50]),
  );
  $("#rules").replaceChildren(
    menu("Rule set", "rules", auction.rule_sets),
    menu("Reading", "reading", auction.readings),
    menu("Price rule", "price_rule", auction.price_rules),
  );
  showEdits();
}

function showEdits() {
  const items = whatIf.edits.map((edit, index) => {
    const undo = () => change((edits) => edits.filter((other) => !isSameControl(other, edit)));
    const words = whatIf.changes[index];
    return element("li", {}, element("span", {}, words), keyed(words, button("Undo", undo, { ariaLabel: `Undo: ${words}` })));
  });
  refill($("#changes"), ...items);
  $("#unchanged").hidden = items.length > 0;
  $("#undo-all").hidden = items.length < 2;
  $("#keep-changes").hidden = items.length === 0;
  if (isWaiting()) return; // the controls are ahead of the server
  for (const control of document.querySelectorAll("[data-what]")) shows.get(control)();
}

$("#undo-all").onclick = () => change(() => []);
on("edits", showEdits);
