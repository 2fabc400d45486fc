// The first screen: the kinds of work, each with its example and template, and the work of other tabs.

import { downloadTemplate, openExample } from "./inputs/bringing.js";
import { ask } from "./questions/results.js";
import { attempt, choose } from "./shared/dialogs.js";
import { takeUp } from "./shared/identity.js";
import { $, button, counted, element, keyed, offered, on, refill } from "./shared/page.js";
import { get, post } from "./shared/requests.js";
import { currentScreen, go } from "./shared/screens.js";
import { save, work } from "./shared/work.js";

function begin(topic) {
  work.topic = topic.name;
  work.family = topic.family;
  work.question = topic.family === "auction" ? topic.question : null; // settlement's tables say which rule they suit
  save();
}

async function runExample(topic) {
  if (!(await openExample(topic.example))) return;
  begin(topic);
  const needed = offered.questions.find(({ key }) => key === topic.question).fields.filter((field) => field.is_required);
  const filled = { ...Object.fromEntries(needed.map(({ name }) => [name, true])), ...topic.example_values };
  await attempt("The example could not be run", () => ask(topic.question, filled));
}

function otherTab({ tab, names, results }) {
  const words = `${names.join(" and ") || "No inputs"}, with ${counted(results, "result")}`;
  const discard = async () => {
    if (!(await choose("Discard that work?", [`${words}. Whatever was not downloaded is lost.`], ["Discard it"]))) return;
    await attempt("It could not be discarded", () => post("tab/discard", { query: { other: tab } }));
    showOthers();
  };
  const actions = [keyed(`open ${tab}`, button("Go on with it here", () => takeUp(tab))), keyed(`discard ${tab}`, button("Discard", discard))];
  return element("li", {}, element("span", {}, words), element("span", { className: "actions" }, ...actions));
}

async function showOthers() {
  if (currentScreen() !== "start") return;
  const { others } = await get("tab").catch(() => ({ others: [] }));
  $("#other-work").hidden = !others.length;
  refill($("#other-work ul"), ...others.map(otherTab));
}

for (const topic of offered.topics) {
  const card = $(`[data-topic="${topic.name}"]`);
  card.querySelector(".run-example").onclick = () => runExample(topic);
  card.querySelector(".get-template").onclick = () => downloadTemplate(topic);
  card.querySelector(".use-mine").onclick = () => {
    begin(topic);
    go("inputs");
  };
}
on("screen", showOthers);
