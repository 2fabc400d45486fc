// The screen on which a question is chosen and asked. Its form is made from the question's descriptor.

import { startStudy } from "../inputs/bringing.js";
import { chooseTable } from "../inputs/overview.js";
import { checked, inputs, isEmpty, slotNamed } from "../inputs/store.js";
import { attempt, problemItem } from "../shared/dialogs.js";
import { $, button, counted, element, keyed, offered, on, option, refill } from "../shared/page.js";
import { Refused } from "../shared/requests.js";
import { currentScreen, go } from "../shared/screens.js";
import { save, topic, work } from "../shared/work.js";
import { ask } from "./results.js";

function questions() {
  return offered.questions.filter(({ family }) => family === work.family);
}

function question() {
  const suited = checked()?.rules?.map((rule) => `settle-${rule}`) ?? [];
  const keys = [work.question, ...suited, topic()?.question];
  return keys.map((key) => questions().find((known) => known.key === key)).find(Boolean) ?? questions()[0];
}

function choicesOf(field) {
  const choices = field.choices.map((choice) => [choice, choice]);
  if (field.own_rules && inputs().tables.rules) choices.push([field.own_rules, "your own rule set"]);
  return choices;
}

// Each kind of control: its element, and a function that gives what it holds.
const CONTROLS = {
  text(field, value) {
    const input = element("input", { value: value ?? "", placeholder: field.default ?? "", autocomplete: "off" });
    const names = field.suggested.flatMap((kind) => checked()?.names?.[kind] ?? []);
    const list = element("datalist", { id: `names-${field.name}` }, ...names.map((name) => option(name)));
    if (names.length) input.setAttribute("list", list.id);
    input.classList.toggle("short", field.is_number);
    return [element("label", {}, element("span", {}, field.label), input, list), () => input.value];
  },
  menu(field, value) {
    const options = choicesOf(field).map(([choice, name]) => option(choice, field.meanings[choice] ? `${name}: ${field.meanings[choice]}` : name));
    const menu = element("select", {}, ...(field.default ? [] : [option("", "As in the inputs")]), ...options);
    if (options.some((choice) => choice.value === (value ?? field.default))) menu.value = value ?? field.default;
    return [element("label", {}, element("span", {}, field.label), menu), () => menu.value];
  },
  tick(field, value) {
    const tick = element("input", { type: "checkbox", checked: value ?? field.default });
    return [element("label", { className: "tick" }, tick, element("span", {}, field.label)), () => tick.checked];
  },
  ticks(field, value) {
    const choices = choicesOf(field);
    const ticks = choices.map(([choice]) => element("input", { type: "checkbox", value: choice, checked: value?.includes(choice) }));
    const labels = choices.map(([choice, name], index) => {
      return element("label", {}, ticks[index], element("span", {}, `${name} `, element("small", {}, field.meanings[choice] ?? "")));
    });
    const className = Object.keys(field.meanings).length ? "ticks explained" : "ticks";
    const group = element("fieldset", { className }, element("legend", {}, field.label), ...labels);
    return [group, () => ticks.filter((tick) => tick.checked).map((tick) => tick.value)];
  },
  table(field, value) {
    return CONTROLS.tick(field, value ?? true);
  },
};

let readers = []; // each field's name, with the function that gives what it holds

function fieldElement(field, value) {
  const [control, read] = CONTROLS[field.control](field, value);
  readers.push([field.name, read]);
  const help = element("p", { className: "caption", id: `help-${field.name}` }, field.help);
  control.querySelector("input, select").setAttribute("aria-describedby", help.id);
  const made = element("div", { className: "field" }, control, help, element("ul", { className: "problems errors" }));
  made.dataset.field = field.name;
  return made;
}

function filled() {
  const needed = question().fields.filter((field) => field.control === "table" && field.is_required);
  return Object.fromEntries([...readers.map(([name, read]) => [name, read()]), ...needed.map(({ name }) => [name, true])]);
}

// What stands in the way of asking, with the way past it. Null if nothing does.
function obstacle() {
  const toInputs = button("Go to the inputs", () => go("inputs"));
  const outcome = checked();
  if (isEmpty()) return ["There are no inputs yet. Bring your files, or open an example.", toInputs];
  if (outcome?.missing.length) return ["The inputs still lack a table.", toInputs];
  if (outcome?.errors.length) return [`The inputs have ${counted(outcome.errors.length, "problem")}.`, toInputs];
  if (outcome?.is_list) return ["A list of qualified units has no prices. A study gives each rival an assumed one.", button("Start the study", startStudy)];
  const lacking = question().fields.find((field) => field.control === "table" && field.is_required && !(field.name in inputs().tables));
  if (lacking) return [`This question needs the table “${slotNamed(lacking.name).title}”.`, button("Add it", () => chooseTable(lacking.name))];
  if (question().key === "sweep" && !inputs().tables.study) {
    return ["This question needs something uncertain: beliefs about rivals, or variations.", button("Add variations", () => chooseTable("vary"))];
  }
  return null;
}

// What a question takes from the inputs, where its form does not show that.
function whatItTakes(key) {
  const sentences = [];
  if (key === "sweep") sentences.push("It draws auctions from your beliefs and variations. Their number is under Inputs, in “Study settings”.");
  if (key !== "bid" && checked()?.tables.projects?.rows) sentences.push("Your projects and their costs do not count here: it takes your offers as they stand.");
  return sentences;
}

function showObstacle() {
  const [words, way] = obstacle() ?? [];
  $("#obstacle").hidden = !words;
  refill($("#obstacle"), words && element("p", {}, words), way);
  $("#ask").disabled = isEmpty() || Boolean(checked()?.is_list);
}

function questionButton({ key, title }) {
  const made = button(element("span", {}, title), () => {
    work.question = key;
    save();
    show();
    $("#form").scrollIntoView({ block: "nearest" });
  });
  made.ariaCurrent = key === question().key ? "true" : null;
  if (checked()?.rules?.includes(key.replace("settle-", ""))) made.append(element("small", { className: "good" }, "Suits your tables"));
  return keyed(key, made);
}

function show() {
  if (currentScreen() !== "ask") return;
  const { key, title, purpose, fields } = question();
  refill($("#questions"), ...questions().map(questionButton));
  $("#question-title").textContent = title;
  $("#question-purpose").textContent = [purpose, ...whatItTakes(key)].join(" ");

  readers = [];
  const values = work.forms[key] ?? {};
  const shown = fields.filter((field) => field.control !== "table" || (!field.is_required && field.name in inputs().tables));
  const elements = (isFolded) => shown.filter((field) => field.is_folded === isFolded).map((field) => fieldElement(field, values[field.name]));
  $("#fields").replaceChildren(...elements(false));
  $("#folded-fields").replaceChildren(...elements(true));
  // An option that was changed is never out of sight.
  const isChanged = ({ name, default: usual }) => String(values[name] ?? "") !== "" && values[name] !== usual;
  $("#more-options").open = shown.some((field) => field.is_folded && isChanged(field));
  showObstacle();
}

function showProblems(problems) {
  for (const field of document.querySelectorAll("#form .field")) {
    const own = problems.filter(({ column }) => column === field.dataset.field);
    const control = field.querySelector("input, select");
    field.querySelector(".problems").replaceChildren(...own.map(({ message, cure }) => problemItem({ message, cure })));
    control.ariaInvalid = own.length ? "true" : null;
    if (own.length && field.closest("details")) $("#more-options").open = true;
  }
  $("#form [aria-invalid]")?.focus();
}

$("#form").oninput = () => {
  work.question = question().key;
  work.forms[work.question] = filled();
  save();
};
$("#form").onsubmit = (event) => {
  event.preventDefault();
  attempt("The question could not be asked", async () => {
    try {
      await ask(question().key, filled());
    } catch (error) {
      if (!(error instanceof Refused && error.problems.every(({ column }) => column))) throw error;
      showProblems(error.problems);
    }
  });
};
on("screen", show);
on("checked", () => {
  if ($("#form").contains(document.activeElement)) {
    showObstacle();
    return;
  }
  // A check that ends late must not fold away the options that were just opened.
  const wasOpen = $("#more-options").open;
  show();
  $("#more-options").open ||= wasOpen;
});
