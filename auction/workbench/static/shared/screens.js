// Shows the screen that the address names, so that Back and reload work as on any site.

import { $, announce } from "./page.js";

const SCREENS = [...document.querySelectorAll(".screen")];

export function currentScreen() {
  const named = location.hash.slice(1);
  return SCREENS.some((screen) => screen.dataset.screen === named) ? named : "start";
}

export function showScreen() {
  const name = currentScreen();
  for (const screen of SCREENS) screen.hidden = screen.dataset.screen !== name;
  for (const link of document.querySelectorAll("#steps a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  announce("screen");
}

function arrive() {
  showScreen();
  scrollTo(0, 0);
  $(".screen:not([hidden])").focus({ preventScroll: true });
}

export function go(name) {
  if (currentScreen() !== name) history.pushState(null, "", `#${name}`);
  arrive();
}

addEventListener("hashchange", arrive);
