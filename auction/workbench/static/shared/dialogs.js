// Asks before anything is lost, and says what was refused.

import { $, button, element } from "./page.js";
import { Cancelled, Refused } from "./requests.js";

// Gives the label of the choice that was made, or "" for none. The focus starts on the way out.
export function choose(title, parts, choices, wayOut = "Cancel") {
  const heading = element("h2", { id: crypto.randomUUID() }, title);
  const paragraphs = parts.map((part) => (typeof part === "string" ? element("p", {}, part) : part));
  const dialog = element("dialog", {}, heading, ...paragraphs);
  dialog.setAttribute("aria-labelledby", heading.id);

  const buttons = choices.map((label, index) => {
    return button(label, () => dialog.close(label), { className: index ? "" : "primary" });
  });
  const leave = button(wayOut, () => dialog.close(""), { autofocus: true });
  dialog.append(element("div", { className: "actions" }, ...buttons, leave));
  $("body").append(dialog);
  dialog.showModal();

  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

function capitalised(text) {
  // A name of ours, such as gbp_per_eur, keeps its spelling.
  return /^[a-z]+[ ,]/.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}

function sentence(text) {
  return capitalised(text) + (/[.?!]$/.test(text) ? "" : ".");
}

// One problem: where it is, what is wrong and the cure, and then any further parts, such as buttons.
export function problemItem({ file, row, column, message, cure }, ...more) {
  const places = [file, row && `row ${row}`, column && `column ${column}`].filter(Boolean);
  const where = file ? places.join(", ") : capitalised(places.join(", "));
  const place = where && element("b", {}, `${where}: `);
  const words = [message, cure].filter(Boolean).map(sentence).join(" ");
  return element("li", {}, element("span", {}, place, words), ...more);
}

export function problemList(problems, className = "errors") {
  return element("ul", { className: `problems ${className}` }, ...problems.map((problem) => problemItem(problem)));
}

// Runs what the user asked for. A request that they cancelled needs no words, and one that was refused gets them.
export async function attempt(failure, work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Refused) await choose(failure, [problemList(error.problems)], [], "Close");
    else if (!(error instanceof Cancelled)) throw error;
  }
}
