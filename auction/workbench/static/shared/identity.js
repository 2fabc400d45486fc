// This tab's name, by which the server keeps its work. The browser stores the name, and nothing else.

const KEY = "tab";
const RELOAD_MS = 1500; // for the page that was here before to let go of the name

// Holds a name for as long as this page is open. False if another page holds it, as when a tab is duplicated.
function hold(name) {
  return new Promise((resolve) => {
    const forEver = () => {
      resolve(true);
      return new Promise(() => {});
    };
    navigator.locks.request(name, { signal: AbortSignal.timeout(RELOAD_MS) }, forEver).catch(() => resolve(false));
  });
}

const earlier = sessionStorage.getItem(KEY);
const isResumed = earlier !== null && (await hold(earlier));

export const TAB = isResumed ? earlier : crypto.randomUUID();

// The tab whose work a new one starts with. The empty name has what `serve` was given.
export const COPIED_FROM = isResumed ? null : (earlier ?? "");

if (!isResumed) {
  sessionStorage.setItem(KEY, TAB);
  await hold(TAB);
}

export function takeUp(tab) {
  sessionStorage.setItem(KEY, tab);
  location.hash = "inputs";
  location.reload();
}
