// Starts the page, and stops the workbench.

import "./inputs/overview.js";
import "./questions/form.js";
import "./start.js";
import "./what_if/screen.js";
import { attempt, choose } from "./shared/dialogs.js";
import { $ } from "./shared/page.js";
import { post } from "./shared/requests.js";
import { showScreen } from "./shared/screens.js";
import { IS_GIVEN, work } from "./shared/work.js";

async function stop() {
  const warning = "It keeps nothing on disk, so inputs and results that you have not downloaded are lost, in every tab.";
  if (!(await choose("Stop the workbench?", [warning], ["Stop it"]))) return;
  await attempt("It could not be stopped", () => post("stop"));
  $("#steps").hidden = true;
  $("#stop").hidden = true;
  $("main").hidden = true;
  $("#stopped").hidden = false;
}

$("#stop").onclick = stop;
if (IS_GIVEN && !location.hash) history.replaceState(null, "", work.whatIfInputs ? "#what-if" : "#inputs");
showScreen();
document.body.classList.add("started");
