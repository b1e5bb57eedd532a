// Tables that are typed into: pasting cells from a spreadsheet, and ticking many rows at once.
import { notify } from "./forms.js";

const NUMBER = /^[-+−]?[\d.,\s]*\d[\d.,\s]*(e[-+]?\d+)?\s*%?$/i;

// A spreadsheet ends each row with a line break, the last one too. An empty cell among others keeps its place.
const cellsOf = (text) => text.trimEnd().split(/\r\n?|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
const fieldsOf = (row) => [...row.querySelectorAll("td.entry input:not([type=hidden])")];

function tell(form, tone, text) {
  form.querySelector(":scope > [data-pasted]")?.remove();
  const notice = notify(form, tone, text);
  notice.dataset.pasted = "";
  if (tone === "bad") notice.focus();
}

// Fills down and to the right, or not at all: a block that does not fit would put results on the wrong runs.
function fillFrom(input, cells) {
  const rows = [...input.closest("tbody").rows].map(fieldsOf).filter((fields) => fields.length);
  const top = rows.findIndex((fields) => fields.includes(input));
  const room = rows.slice(top).map((fields) => fields.slice(rows[top].indexOf(input)));
  const width = Math.max(...cells.map((row) => row.length));
  if (cells.length > room.length || width > room[0].length) {
    const sizes = `You copied ${cells.length} by ${width} cells, and from that field on there is room for ${room.length} by ${room[0].length}.`;
    return tell(input.form, "bad", `Nothing was pasted. ${sizes} Copy the values without their heading, or import the file.`);
  }
  const targets = cells.flatMap((row, down) => row.map((cell, across) => Object.assign(room[down][across], { value: cell })));
  input.dispatchEvent(new Event("input", { bubbles: true })); // keeps the draft
  tell(input.form, "warn", `Pasted from ${input.ariaLabel} to ${targets.at(-1).ariaLabel}. Check the order, and save.`);
}

document.addEventListener("paste", (event) => {
  const input = event.target;
  if (!input.matches?.("form[method=post] input")) return;
  const cells = cellsOf(event.clipboardData.getData("text/plain"));
  if (cells.flat().length < 2) return;
  if (input.closest("td.entry")) {
    event.preventDefault();
    fillFrom(input, cells);
  } else if (cells.flat().filter((cell) => NUMBER.test(cell)).length > 1) {
    event.preventDefault(); // the browser would join them, and 45 and 100 would read as 45 100
    tell(input.form, "bad", "Nothing was pasted. You copied several numbers, and this field takes one.");
  }
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-tick]")) return;
  for (const box of target.form.querySelectorAll("tbody [type=checkbox]")) box.checked = target.dataset.tick === "all";
});

// An empty count asks for one run, or for every free well once a plate is named.
document.addEventListener("input", ({ target }) => {
  if (target.name === "plate.name") target.form.elements.count.placeholder = target.value.trim() ? "all" : "1";
});
