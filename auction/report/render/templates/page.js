// Draws every chart and table of a report, and draws them again for paper.
"use strict";

async function drawAll() {
  const details = JSON.parse(document.getElementById("data").textContent);
  const redraws = [];
  keepAmountsWhole(document.querySelector("main"));
  for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      document.body.classList.toggle("printing", printing);
      document.querySelectorAll(".flags details, details.words").forEach((more) => (more.open = printing));
      redraws.forEach((redraw) => redraw(printing));
    });
  }
  for (const [index, section] of document.querySelectorAll(".details > section").entries()) {
    redraws.push(await (details[index].plot ? drawChart : drawTable)(section, details[index]));
    await new Promise((resume) => setTimeout(resume)); // lets the reader start on what is drawn
  }
  document.body.classList.add("drawn");
}

drawAll();
