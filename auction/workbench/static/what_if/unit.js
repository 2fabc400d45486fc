// One unit of the what-if: finding it, editing its offer, and why it wins or loses.

import { problemList } from "../shared/dialogs.js";
import { $, button, counted, element, folded, on, oneAtATime } from "../shared/page.js";
import { Cancelled, Refused, slowly } from "../shared/requests.js";
import { bind } from "./controls.js";
import { question, whatIf } from "./edits.js";

const MOST_MATCHES = 12;
let picked = null;

function showPanel(name) {
  for (const choice of document.querySelectorAll("#panels button")) {
    choice.ariaPressed = choice.dataset.panel === name;
    $(`#${choice.dataset.panel}`).hidden = choice.dataset.panel !== name;
  }
}

export function pick(name) {
  const unit = whatIf.auction.units.find((known) => known.name === name);
  if (!unit) return;
  picked = unit;
  $("#find").value = "";
  showMatches();
  showPanel("unit");
  showOffer();
  explain();
  $("#unit-name").focus({ preventScroll: true });
  $("#unit").scrollIntoView({ block: "nearest" });
}

// Lists the units of a participant, to pick from.
export function listUnits(owner) {
  $("#find").value = owner;
  showMatches();
  showPanel("unit");
}

export function forgetUnit() {
  picked = null;
  $("#find").value = "";
  showMatches();
  showOffer();
}

// The units whose name, owner, technology or area holds what was typed. One of that very name comes first.
function matches() {
  const sought = folded($("#find").value);
  const { units } = whatIf.auction;
  const exact = units.filter(({ name }) => name === $("#find").value);
  const alike = units.filter(({ name, about }) => sought && [name, ...about].some((text) => folded(text ?? "").includes(sought)));
  return [...new Set([...exact, ...alike])];
}

function showMatches() {
  const found = matches();
  const buttons = found.slice(0, MOST_MATCHES).map(({ name, about }) => {
    const made = button(element("span", {}, name), () => pick(name));
    made.append(element("small", {}, about.filter(Boolean).join(" · ")));
    return made;
  });
  $("#matches").replaceChildren(...buttons);
  $("#match-count").textContent = "";
  if (found.length > MOST_MATCHES) $("#match-count").textContent = `The first ${MOST_MATCHES} of ${counted(found.length, "unit")}.`;
  if (!found.length && $("#find").value.trim()) $("#match-count").textContent = "No unit matches.";
}

function pairRow({ mw, price, years, exempt }, index) {
  const at = { target: picked.name, pair: index + 1 };
  const cells = [
    "",
    mw.toLocaleString("en-IE"),
    bind(element("input", { type: "number", min: 0, step: "any" }), "price", price, at),
    bind(element("input", { type: "number", min: 1, max: 10 }), "years", years, at),
    bind(element("input", { type: "checkbox" }), "exempt", exempt ? "yes" : "no", at),
  ];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

function showOffer() {
  $("#unit-name").textContent = picked?.name ?? "";
  $("#unit-about").textContent = picked?.about.filter(Boolean).join(" · ") ?? "Find a unit, or pick a block of the chart, to see why it wins or loses and to change its offer.";
  $("#reasons").replaceChildren();
  $("#offer").replaceChildren();
  if (!picked) return;

  const headings = ["Pair", "MW", `${picked.currency === "GBP" ? "£" : "€"}/MW/year`, "Years", "Exempt"];
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const withdraw = bind(element("input", { type: "checkbox" }), "withdrawn", "no", { target: picked.name });
  $("#offer").append(
    element("table", { className: picked.assumed ? "assumed" : "" }, element("thead", {}, head), element("tbody", {}, ...picked.pairs.map(pairRow))),
    element("p", { className: "caption", hidden: !picked.assumed }, "A hatched price is assumed: it comes from beliefs."),
    element("label", { className: "tick" }, withdraw, "Withdraw this unit"),
  );
  numberPairs();
}

// A pair goes by its place in rising price, here as in the reasons. Its row stays where it is, under the user's hand.
function numberPairs() {
  for (const [index, row] of [...$("#offer").querySelectorAll("tbody tr")].entries()) {
    const number = Object.hasOwn(whatIf.numbers, picked.name) ? whatIf.numbers[picked.name][index] : index + 1;
    const [price, years, exemption] = row.querySelectorAll("input");
    row.cells[0].textContent = number;
    price.ariaLabel = `Price of pair ${number}`;
    years.ariaLabel = `Years of pair ${number}`;
    exemption.ariaLabel = `Exemption of pair ${number}`;
  }
}

// The outcome comes first, and calls this again once it is drawn.
export const explain = oneAtATime(async () => {
  const unit = picked;
  const { edits } = whatIf;
  const say = (...parts) => unit === picked && edits === whatIf.edits && $("#reasons").replaceChildren(...parts);
  if (!unit || !document.body.classList.contains("drawn")) return;
  if (edits.some(({ what, target }) => what === "withdrawn" && target === unit.name)) return say(element("p", {}, "It makes no offer."));

  say(element("p", { className: "caption" }, "Finding the prices at which it wins…"));
  try {
    const { pairs } = await (await slowly("Explaining", "unit", { body: question({ unit: unit.name }) })).json();
    const reasons = pairs.map(({ why, wins }) => element("p", {}, `${why} `, element("b", {}, wins)));
    if (pairs.length > 1) reasons.push(element("p", { className: "caption" }, "Pairs are numbered in rising price. Type a price past another pair's, and they change places."));
    say(...reasons);
  } catch (error) {
    if (error instanceof Refused) say(problemList(error.problems));
    else if (error instanceof Cancelled) say(button("Explain it", explain));
    else throw error;
  }
});

$("#panels").onclick = ({ target }) => target.dataset.panel && showPanel(target.dataset.panel);
$("#find").oninput = showMatches;
$("#find").onkeydown = (event) => {
  const [first, second] = matches();
  if (event.key === "Enter" && first && (!second || first.name === $("#find").value)) pick(first.name);
  else if (event.key === "Enter" || event.key === "ArrowDown") $("#matches button")?.focus();
  else return;
  event.preventDefault();
};
$("[data-name=offer_stack]").addEventListener("pick", ({ detail }) => pick(detail));
$("[data-name=units]").addEventListener("click", ({ target }) => pick(target.closest("tbody")?.querySelector("td").textContent));
on("edits", () => picked && numberPairs());
