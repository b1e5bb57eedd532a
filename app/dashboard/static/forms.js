// Rows that can be added and removed, fields that depend on a choice, and guards against sending twice or not at all.

export function showRelevantFields(root) {
  for (const field of root.querySelectorAll("[data-when]")) {
    const choice = field.closest(".row").querySelector("[data-switch]").value;
    field.hidden = !field.dataset.when.split(" ").includes(choice);
  }
}

function addRow(group) {
  const row = document.getElementById(`${group}-template`).content.firstElementChild.cloneNode(true);
  document.getElementById(group).append(row);
  showRelevantFields(row);
  row.querySelector("input").focus();
}

function removeRow(row) {
  document.querySelector(`[data-add="${row.parentElement.id}"]`).focus();
  row.remove();
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add]")) addRow(target.dataset.add);
  if (target.matches("[data-remove]")) removeRow(target.closest(".row"));
  if (target.matches("[data-print]")) window.print();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-switch]")) showRelevantFields(target.closest(".row"));
});

// The server stores a form once however often it arrives; this only spares it the repeats.
const REPEAT_AFTER_MS = 3000;
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || form.matches("[data-upload]")) return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  setTimeout(() => (form.ariaBusy = null), REPEAT_AFTER_MS);
});

// A plate's worth of typed results must not vanish because a link was clicked.
window.addEventListener("beforeunload", (event) => {
  const inputs = document.querySelectorAll("[data-warn-if-unsaved]:not([aria-busy]) input:not([type=hidden])");
  if ([...inputs].some((input) => input.value !== input.defaultValue)) event.preventDefault();
});
