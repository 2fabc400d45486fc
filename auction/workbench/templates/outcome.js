
// Asks for the outcome of the edits, and draws it. Each question has a rising number, so a late answer is known as one.

let asked = 0, answered = 0, accepted = [], hurried = null, waiting = false, explained = 0, chosenView = 0;

function forgetOutcome() {
  answered = asked;
  accepted = edits;
  chosenView = 0;
  document.body.classList.add("stale");
}

async function clear() {
  // A slider moves faster than answers come. While a question is young, only the last move is kept.
  if ((waiting = hurried !== null)) return;
  const revision = (asked = Math.max(asked + 1, Date.now())), sent = edits, about = auction;
  const release = () => {
    if (hurried !== revision) return;
    hurried = null;
    if (waiting) clear();
  };
  const isLatest = () => revision === asked && !waiting;
  const whenSlow = ({ changes }) => {
    document.body.classList.add("stale");
    if (isLatest() && changes.length === sent.length) listChanges(sent, changes);
  };
  hurried = revision;
  setTimeout(release, SLOW_MS);
  document.body.classList.remove("drawn");
  $("#again").hidden = true;
  try {
    const outcome = await (await slowly("Clearing", "answer", { body: question({ revision }) }, whenSlow)).json();
    if (revision <= answered || about !== auction) return;
    [answered, accepted] = [revision, sent];
    await draw(outcome, sent);
    if (!isLatest()) return;
    document.body.classList.remove("stale");
    document.body.classList.add("drawn");
    explainPicked();
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Cancelled)) throw error;
    if (!isLatest()) return;
    if (error instanceof Refused) showProblems(error.isInput ? "That change was not made" : "There is no outcome", error.errors);
    if (error.isInput && sent !== accepted) {
      [edits, waiting] = [accepted, true];
      showEdits();
    } else {
      document.body.classList.add("stale");
      $("#status").textContent = "Not cleared. The faded figures are not those of your changes.";
      $("#again").hidden = false;
    }
  } finally {
    release();
    if (waiting && hurried === null) clear();
  }
}

async function draw({ changes, title, notices, answer, figures, remarks, details, terms }, sent) {
  listChanges(sent, changes);
  $("#title").textContent = title;
  $("#notices").replaceChildren(...notices.map((notice) => element("p", { className: "notice" }, notice)));
  $("#lead").textContent = answer[0];
  $("#rest").textContent = answer.slice(1).join(" ");
  $("#figures").replaceChildren(...figures.map(({ label, shown: [figure, unit], value, alarming, change }) => {
    const amount = element("dd", { title: value.toLocaleString("en-IE") }, `${figure} `, element("small", {}, unit));
    const parts = [element("dt", {}, label), amount, element("dd", { className: "change" }, change)];
    return element("div", { className: alarming ? "alarming" : "" }, ...parts);
  }));
  const brief = ({ label, shown, change }) => `${label} ${shown.join(" ").replace(" /MW/year", "")}${change && ` (${change})`}`;
  $("#brief").textContent = figures.slice(0, 2).map(brief).join(" · ");
  $("#remarks").hidden = !remarks.length;
  $("#remarks ul").replaceChildren(...remarks.slice(0, PAGE_ROWS).map((remark) => element("li", {}, remark)));
  $("#terms").replaceChildren(...terms.flatMap(([term, meaning]) => [element("dt", {}, term), element("dd", {}, meaning)]));
  let chart;
  for (const section of document.querySelectorAll(".details [data-name]")) {
    const detail = details[section.dataset.name];
    section.hidden = !detail;
    if (!detail) continue;
    section.querySelector("h2").textContent = detail.title;
    section.querySelector(".caption").textContent = detail.caption;
    if (detail.plot) chart = drawStack(section, detail);
    else drawTable(section, detail);
  }
  await chart;
}

// The reader's choice of view outlasts an edit.
function drawStack(section, detail) {
  const buttons = detail.buttons.map((label, index) => element("button", { type: "button", ariaPressed: index === chosenView }, label));
  buttons.forEach((button, index) => button.addEventListener("click", () => (chosenView = index)));
  section.querySelector(".views").replaceChildren(...buttons);
  const range = detail.views[chosenView]?.["xaxis.range"];
  if (range) detail.plot.layout.xaxis.range = [...range];
  return drawChart(section, detail);
}

// The server does one thing at a time, so this waits for the outcome, which calls it again.
function explainPicked() {
  const mine = ++explained, revision = asked, say = (...lines) => $("#reasons").replaceChildren(...lines);
  if (picked === null || answered !== asked || waiting) return;
  if (edits.some(({ what, target }) => what === "withdrawn" && target === picked)) return say(element("p", {}, "It makes no offer."));
  say(element("p", { className: "caption" }, "Finding the prices at which it wins…"));
  attempt(`${picked} could not be explained`, async () => {
    let pairs = [];
    try {
      ({ pairs } = await (await slowly("Explaining", "unit", { body: question({ unit: picked }) })).json());
    } finally {
      const lines = pairs.map(({ why, wins }) => element("p", {}, `${why} `, element("b", {}, wins)));
      if (mine === explained && revision === asked) say(...lines);
    }
  });
}

$("#again").onclick = clear;
$("[data-name=offer_stack]").addEventListener("pick", ({ detail }) => pick(detail));
$("[data-name=units]").addEventListener("click", ({ target }) => pick(target.closest("tbody")?.querySelector("td").textContent));
attempt("The workbench could not start", async () => start(await (await request("state", { method: "GET" })).json()));
