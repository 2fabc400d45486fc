// What the edits cost consumers, and whether that holds under other assumptions. It is slow, so it follows the outcome.

import { problemList } from "../shared/dialogs.js";
import { $, button, element } from "../shared/page.js";
import { Cancelled, Refused, post } from "../shared/requests.js";
import { hasEdits, question, whatIf } from "./edits.js";

const PAUSE_MS = 500; // after an outcome, in case another edit follows
let pause = null;
let askedOf = null; // the auction and edits that the verdict is of, or will be

const subject = () => JSON.stringify(whatIf.auction && question());

export function awaitVerdict() {
  clearTimeout(pause);
  askedOf = null;
  $("#cost").hidden = !hasEdits();
  $("#cost div").replaceChildren(element("p", { className: "caption" }, "Clearing again under other assumptions, to see whether the change holds…"));
}

export function askVerdict() {
  if (!hasEdits() || askedOf === subject()) return;
  askedOf = subject();
  pause = setTimeout(ask, PAUSE_MS);
}

async function ask() {
  const sent = askedOf;
  let parts;
  try {
    const { findings } = await post("verdict", { body: question() });
    parts = element("ul", {}, ...findings.map((finding) => element("li", {}, finding)));
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    parts = error.problems ? problemList(error.problems) : button("Work it out", ask);
  }
  if (sent === askedOf) $("#cost div").replaceChildren(parts);
}
