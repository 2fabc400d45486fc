
// The open auction, its edits, and the controls that make them.

let auction = null, edits = [], picked = null;

const same = (a, b) => a.what === b.what && a.target === b.target && a.pair === b.pair;
const question = (more = {}) => JSON.stringify({ auction: auction.id, edits, ...more });

// A control shows its edit, or else the starting value. Going back to that value removes the edit.
function bind(control, what, start, { target = "", pair = 0, live = false } = {}) {
  const key = { what, target, pair }, isBox = control.type === "checkbox";
  const isStart = (value) => value === `${start}` || (value !== "" && Number(value) === start);
  control.dataset.what = what;
  control.show = () => {
    const edit = edits.find((other) => same(other, key)), value = edit?.value ?? `${start}`;
    if (isBox) control.checked = value === "yes";
    else if (!control.typing) control.value = value;
    control.classList.toggle("edited", Boolean(edit) && !live);
  };
  control.oninput = () => (control.typing = control.type === "number");
  control[live ? "oninput" : "onchange"] = () => {
    const value = isBox ? (control.checked ? "yes" : "no") : control.value;
    control.typing = false;
    change([...edits.filter((other) => !same(other, key)), ...(isStart(value) ? [] : [{ ...key, value }])]);
  };
  control.show();
  return control;
}

function change(to) {
  edits = to;
  $("#problems").hidden = true;
  showEdits();
  clear();
}

function showEdits() {
  document.querySelectorAll("[data-what]").forEach((control) => control.show());
}

function listChanges(listed, sentences) {
  $("#changes").replaceChildren(...listed.map((edit, index) => {
    const undo = () => change(edits.filter((other) => !same(other, edit)));
    return element("li", {}, element("span", {}, sentences[index]), element("button", { type: "button", onclick: undo }, "Undo"));
  }));
  $("#unchanged").hidden = listed.length > 0;
  $("#undo-all").hidden = listed.length < 2;
}

function slider(label, unit, what, start, [min, max], target = "") {
  const field = element("input", { type: "number", step: "any", ariaLabel: `${label}, ${unit}` });
  const range = element("input", { type: "range", min: Math.floor(min), max: Math.ceil(max), ariaLabel: `${label}, slider` });
  const controls = [bind(field, what, start, { target }), element("small", {}, unit), bind(range, what, start, { target, live: true })];
  return element("div", { className: "slider" }, element("span", {}, label), ...controls);
}

function showOffer() {
  const unit = auction.units.find(({ name }) => name === picked);
  $("#unit-name").textContent = unit?.name ?? "A unit";
  $("#unit-about").textContent = unit?.about.filter(Boolean).join(" · ") ?? "Pick a block of the chart, or find a unit, to see why it wins or loses and to change its offer.";
  $("#reasons").replaceChildren();
  if (!unit) return $("#offer").replaceChildren();
  const rows = unit.pairs.map(({ mw, price, years, exempt }, index) => {
    const at = { target: unit.name, pair: index + 1 };
    const input = (label, properties) => element("input", { ariaLabel: `${label} of pair ${at.pair}`, ...properties });
    const cells = [
      at.pair,
      mw.toLocaleString("en-IE"),
      bind(input("Price", { type: "number", min: 0, step: "any" }), "price", price, at),
      bind(input("Years", { type: "number", min: 1, max: 10 }), "years", years, at),
      bind(input("Exemption", { type: "checkbox" }), "exempt", exempt ? "yes" : "no", at),
    ];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  });
  const headings = ["Pair", "MW", `${unit.currency === "GBP" ? "£" : "€"}/MW/year`, "Years", "Exempt"];
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const withdraw = bind(element("input", { type: "checkbox" }), "withdrawn", "no", { target: unit.name });
  $("#offer").replaceChildren(
    element("table", { className: "narrow" }, element("thead", {}, head), element("tbody", {}, ...rows)),
    element("label", { className: "withdraw" }, withdraw, " Withdraw this unit"),
  );
}

function pick(name) {
  if (!auction.units.some((unit) => unit.name === name)) return false;
  picked = name;
  showOffer();
  explainPicked();
  $("#unit").scrollIntoView({ block: "nearest" });
  return true;
}

function start(state) {
  ({ auction, edits } = state);
  picked = null;
  document.body.classList.toggle("open", Boolean(auction));
  $("#welcome").hidden = Boolean(auction);
  if (!auction) return;
  const options = (names) => names.map((name) => element("option", { value: name }, name));
  $("#rules").replaceChildren(...options(auction.rule_sets));
  $("#reading").replaceChildren(...options(auction.readings));
  bind($("#rules"), "rules", auction.rules);
  bind($("#reading"), "reading", auction.reading);
  $("#areas-title").hidden = !auction.areas.length;
  $("#areas").replaceChildren(...auction.areas.map(({ name, required_mw: mw }) => {
    const reach = Math.max(mw / 4, Math.min(300, auction.demand_mw / 4));
    return slider(name, "MW", "required_mw", mw, [Math.max(0, mw - reach), mw + reach], name);
  }));
  const reach = Math.ceil(auction.demand_mw / 5);
  $("#demand").replaceChildren(
    slider("More or less capacity", "MW", "demand_mw", 0, [-reach, reach]),
    slider("Higher or lower prices", "%", "demand_percent", 0, [-50, 50]),
  );
  $("#units").replaceChildren(...auction.units.map(({ name }) => element("option", { value: name })));
  showOffer();
  listChanges(edits, state.changes);
  showProblems("It opened, with warnings", auction.warnings);
  forgetOutcome();
  clear();
}

function openAuction(name, path, body) {
  const opening = async () => start(await (await slowly("Opening", path, { query: { name }, body })).json());
  return attempt(`${name} could not be opened`, opening);
}

function openFile(file) {
  if (!file) return;
  const most = Number($("#file").dataset.most);
  if (file.size <= most) return openAuction(file.name, "upload", file);
  const problem = { file: file.name, message: `it is larger than ${most / 1e6} MB`, cure: "that is the limit" };
  showProblems(`${file.name} could not be opened`, [problem]);
}

function download(label, path) {
  return attempt("There is nothing to download", async () => {
    const blob = await (await slowly(label, path, { body: question() })).blob();
    const link = element("a", { href: URL.createObjectURL(blob), download: `${auction.name} ${path}` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

$("#example").onchange = ({ target }) => {
  openAuction(target.value, "example");
  target.value = "";
};
$("#choose").onclick = () => $("#file").click();
$("#file").onchange = ({ target }) => {
  openFile(target.files[0]);
  target.value = ""; // so that the same file, mended, can be chosen again
};
for (const event of ["dragover", "dragleave", "drop"]) {
  addEventListener(event, (drag) => {
    drag.preventDefault();
    document.body.classList.toggle("dropping", event === "dragover");
    if (event === "drop") openFile(drag.dataTransfer.files[0]);
  });
}
$("#find").onchange = ({ target }) => {
  const typed = plain(target.value), like = auction.units.filter(({ name }) => plain(name).includes(typed));
  if (pick(target.value) || (like.length === 1 && pick(like[0].name))) target.value = "";
};
$("#undo-all").onclick = () => change([]);
$("#get-scenario").onclick = () => download("Writing the scenario", "scenario.xlsx");
$("#get-report").onclick = () => download("Making the report", "report.zip");
