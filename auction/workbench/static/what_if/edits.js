// The auction that is open for what-ifs, and its edits. The server checks each before it counts.

import { problemList } from "../shared/dialogs.js";
import { $, announce, refill } from "../shared/page.js";
import { Refused, get, post } from "../shared/requests.js";

// The auction, its accepted edits, those in words, and the numbers that re-priced pairs have come to have.
export const whatIf = { changes: [], numbers: {}, ...(await get("state")) };

const waiting = []; // changes that the server has not yet checked, in order
let checking = Promise.resolve();

export const isSameControl = (a, b) => a.what === b.what && a.target === b.target && a.pair === b.pair;

export function hasEdits() {
  return whatIf.edits.length > 0;
}

export function isWaiting() {
  return waiting.length > 0;
}

// Resolves once every change so far has been accepted or refused.
export function settled() {
  return checking;
}

export function question(more = {}) {
  return { auction: whatIf.auction.id, edits: whatIf.edits, ...more };
}

// Changes the edits, by a function from those that stand to new ones. Of one control's moves, only the last is sent.
export function change(rewrite, key = null) {
  if (key && waiting.length > 1 && waiting.at(-1).key && isSameControl(waiting.at(-1).key, key)) {
    waiting.at(-1).rewrite = rewrite;
    return;
  }
  waiting.push({ rewrite, key });
  document.body.classList.remove("drawn");
  checking = checking.then(checkNext);
}

async function checkNext() {
  const auction = whatIf.auction;
  let problems = [];
  try {
    const accepted = auction && (await post("edits", { body: question({ edits: waiting[0].rewrite(whatIf.edits) }) }));
    if (auction === whatIf.auction) Object.assign(whatIf, accepted);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    problems = error.problems;
  } finally {
    waiting.shift();
  }
  $("#refused").hidden = !problems.length;
  refill($("#refusal"), problemList(problems));
  announce("edits");
}

export function close() {
  Object.assign(whatIf, { auction: null, edits: [], changes: [], numbers: {} });
}
