// This tab's work, which the server keeps so that a reload or a closed tab loses nothing.

import { attempt } from "./dialogs.js";
import { COPIED_FROM } from "./identity.js";
import { offered, oneAtATime } from "./page.js";
import { get, post } from "./requests.js";

// If no more tabs can be kept, this one starts empty, on the screen where another can be discarded.
const copied = COPIED_FROM === null ? null : await post("tab/copy", { query: { from: COPIED_FROM } }).catch(() => null);
const found = copied ?? (await get("tab"));

export const work = {
  inputs: {}, // by family: an auction's, and a settlement's
  changed: {}, // by family: whether they hold changes that are in no file of the user's
  family: Object.keys(found.saved.inputs ?? {})[0] ?? "auction",
  topic: null,
  question: null,
  forms: {}, // what has been filled in, by question
  result: null, // the one on show
  typical: null, // a result's typical draw, as inputs, while the what-if is of that
  whatIfInputs: null, // those that the what-if was opened from
  ...found.saved,
};

// Whether the tab is new, and `serve` was given something to start from.
export const IS_GIVEN = COPIED_FROM === "" && "inputs" in found.saved;

export const save = oneAtATime(async () => {
  if (!Object.keys(work.inputs).length) return;
  await attempt("Your work could not be kept", () => post("tab/save", { body: work }));
});

export function topic() {
  const ofFamily = offered.topics.filter(({ family }) => family === work.family);
  return ofFamily.find(({ name }) => name === work.topic) ?? (work.family === "auction" ? null : ofFamily[0]);
}
