// What every module needs of the page. Text reaches it only through `element` and textContent, never as HTML.

// The reports' own script, which is no module, supplies these.
export const { element, drawChart, drawTable } = window;

export const $ = (selector) => document.querySelector(selector);

// The topics, questions and tables, from the descriptors.
export const offered = JSON.parse($("#offered").textContent);

export function button(label, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, label);
}

export function option(value, label = value) {
  return element("option", { value }, label);
}

export function counted(number, noun) {
  return `${number.toLocaleString("en-IE")} ${noun}${number === 1 ? "" : "s"}`;
}

// Text without letter case, accents or punctuation, for comparing what was typed.
export function folded(text) {
  return text.toLowerCase().normalize("NFD").replace(/[^\p{L}\p{N}]/gu, "");
}

// Replaces what an element holds. If the focus was on a part with a `data-key`, it goes to that part's successor.
export function refill(holder, ...children) {
  const key = holder.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  holder.replaceChildren(...children.filter(Boolean));
  if (key === undefined) return;
  const parts = [...holder.querySelectorAll("[data-key]")];
  const successor = parts.find((part) => part.dataset.key === key) ?? holder.closest("[tabindex]");
  successor?.focus({ preventScroll: true });
}

export function keyed(key, part) {
  part.dataset.key = key;
  return part;
}

export function saveAs(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Modules tell each other of changes by name, so that none has to know who is listening.
const events = new EventTarget();

export function announce(name) {
  events.dispatchEvent(new Event(name));
}

export function on(name, listener) {
  events.addEventListener(name, () => listener());
}

// A function that does some work once at a time. Calls that come meanwhile share one further run, which they await.
export function oneAtATime(work) {
  let running = Promise.resolve();
  let next = null;
  return () => {
    next ??= running.catch(() => {}).then(() => {
      next = null;
      running = work();
      return running;
    });
    return next;
  };
}
