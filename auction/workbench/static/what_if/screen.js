// The what-if's screen: it opens the auction of the inputs, and lets the edited one be kept or taken away.

import { inputsOf, openExample } from "../inputs/bringing.js";
import { isEmpty, setInputs } from "../inputs/store.js";
import { attempt, choose, problemList } from "../shared/dialogs.js";
import { $, announce, counted, on, oneAtATime, refill, saveAs } from "../shared/page.js";
import { Cancelled, Refused, slowly } from "../shared/requests.js";
import { currentScreen, go } from "../shared/screens.js";
import { IS_GIVEN, save, work } from "../shared/work.js";
import { showControls } from "./controls.js";
import { change, close, hasEdits, question, settled, whatIf } from "./edits.js";
import { clear, forgetOutcome } from "./outcome.js";
import { forgetUnit, listUnits } from "./unit.js";

let shown = null; // the auction that the screen is laid out for
let advised = ""; // the participant whose bids a typical draw holds

if (IS_GIVEN && whatIf.auction) {
  work.whatIfInputs = work.inputs.auction;
  save();
}
if (!work.whatIfInputs) close(); // the server still has the auction of inputs that were replaced

function showAbsence(words, problems = []) {
  $("#bench").hidden = true;
  $("#no-auction").hidden = false;
  $("#no-auction-words").textContent = words;
  refill($("#no-auction-problems"), problems.length && problemList(problems));
}

// Opens the inputs' auction. If they have only been edited, the what-if's changes are made again on top of them.
async function open(inputs) {
  const { edits } = whatIf;
  $("#bench").hidden = true;
  Object.assign(whatIf, await (await slowly("Opening the auction", "open", { body: { inputs } })).json());
  work.whatIfInputs = inputs;
  save();
  return edits;
}

function layOut(earlierEdits) {
  const { warnings } = whatIf.auction;
  shown = whatIf.auction;
  $("#refused").hidden = true;
  $("#warnings").hidden = !warnings.length;
  $("#warnings summary").textContent = `The inputs have ${counted(warnings.length, "warning")}`;
  refill($("#warnings div"), problemList(warnings, "warnings"));
  forgetUnit();
  if (work.typical) listUnits(advised);
  showControls();
  forgetOutcome();
  if (!earlierEdits.length) clear();
  for (const edit of earlierEdits) change((edits) => [...edits, edit]);
}

const show = oneAtATime(async () => {
  const inputs = work.typical ?? work.inputs.auction;
  if (currentScreen() !== "what-if") return;
  if (!inputs || isEmpty(inputs)) return showAbsence("Move a requirement, the demand curve or one offer, and see the outcome at once. It needs an auction.");
  work.family = "auction";
  $("#no-auction").hidden = true;
  $("#of-a-draw").hidden = !work.typical;
  document.body.classList.toggle("of-a-draw", Boolean(work.typical));

  let earlierEdits = [];
  try {
    if (!whatIf.auction || JSON.stringify(inputs) !== JSON.stringify(work.whatIfInputs)) earlierEdits = await open(inputs);
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    if (!inputs.tables.offers) return showAbsence("The inputs have no offers yet. For a list of qualified units, start the study first.");
    return showAbsence("The auction was not opened.", error.problems);
  }
  if (!whatIf.auction) return;
  $("#bench").hidden = false;
  if (shown !== whatIf.auction) layOut(earlierEdits);
});

function forget() {
  close();
  work.typical = null;
  work.whatIfInputs = null;
}

// Asks "what if" of a result's typical draw, and leaves the inputs as they are. With null, goes back to those.
export async function showDraw(typical, participant = "") {
  if (hasEdits() && !(await choose("Leave this what-if?", ["Its changes will be lost."], ["Leave it"]))) return;
  forget();
  work.typical = typical;
  advised = participant;
  go("what-if");
}

async function fetchFile(label, path) {
  await settled(); // a figure that was typed and not entered counts too
  return (await slowly(label, path, { body: question() })).blob();
}

function download(label, path) {
  return attempt("There is nothing to download", async () => saveAs(await fetchFile(label, path), `${whatIf.auction.name} ${path}`));
}

function keepChanges() {
  return attempt("The changes could not be kept", async () => {
    const name = `${work.inputs.auction.name.replace(/ \(changed\)$/, "")} (changed)`;
    const changed = await inputsOf([new File([await fetchFile("Writing the scenario", "scenario.xlsx")], `${name}.xlsx`)]);
    // The auction's workbook has no place for these.
    const { files, parts, tables, is_example: isExample } = work.inputs.auction;
    const kept = Object.entries(tables).filter(([table]) => ["rules", "outcome", "other"].includes(table));
    const keptFiles = Object.entries(files).filter(([file]) => kept.some(([, table]) => table.file === file));
    announce("replacing auction");
    setInputs({
      ...changed,
      is_example: isExample,
      files: { ...Object.fromEntries(keptFiles), ...changed.files },
      parts: [...changed.parts, ...parts.filter(([file]) => !(file in changed.files) && keptFiles.some(([other]) => other === file))],
      tables: { ...Object.fromEntries(kept), ...changed.tables },
    });
  });
}

$("#get-scenario").onclick = () => download("Writing the scenario", "scenario.xlsx");
$("#get-report").onclick = () => download("Making the report", "report.zip");
$("#keep-changes").onclick = keepChanges;
$("#what-if-example").onclick = () => openExample("t4-all-island");
$("#leave-draw").onclick = () => showDraw(null);
on("replacing auction", forget);
on("screen", show);
on("inputs", show);
