// What is typed into a form is kept in the browser until the server has stored it, or the user discards it.
//
// A draft is the whole form, with the hidden fields that say which version it showed. To the server, a restored draft
// is thus the same as a tab that stayed open. Each tab has its own drafts, and hands them on when it is left or closed.
import { notify, reveal, setRowCount, showRelevantFields } from "./forms.js";

const PREFIX = "telescope-draft:";
const SENT = `${PREFIX}sent:`; // the last form that a worker may yet refuse
const pristine = new WeakMap(); // each form's state as the server sent it

const keyOf = (form) => PREFIX + form.getAttribute("action");
const draftedForms = (root) => root.querySelectorAll("form[method=post]:not([data-no-draft])");
const valueOf = (control) => (control.type === "checkbox" ? control.checked : control.value);
const controlsOf = (form) => [...form.querySelectorAll("input[name]:not([name=csrf], [type=file]), select[name], textarea[name]")];

// Storage may be full or forbidden. The form then works as any other.
function quietly(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

// Only the cells of the table of runs have an aria-label, and only they can leave the page.
function description(control) {
  const text = control.options ? control.selectedIndex > 0 && control.selectedOptions[0].text : control.value;
  return control.ariaLabel && text ? `${control.ariaLabel}: ${text}` : null;
}

function stateOf(form) {
  return JSON.stringify({
    rows: [...form.querySelectorAll("[data-rows]")].map((list) => [list.id, list.children.length]),
    fields: controlsOf(form).map((control) => [control.name, valueOf(control), description(control)]),
  });
}

function keep(form) {
  if (!pristine.has(form)) return;
  const state = stateOf(form);
  if (state === pristine.get(form)) forget(form);
  else quietly(() => sessionStorage.setItem(keyOf(form), state));
}

function forget(form) {
  quietly(() => [sessionStorage, localStorage].forEach((storage) => storage.removeItem(keyOf(form))));
}

// The server has taken the form. One with `data-refused` is not stored but queued, and a later page may say "yes" there.
export function settle(form) {
  if ("refused" in form.dataset) quietly(() => sessionStorage.setItem(SENT + keyOf(form), stateOf(form)));
  forget(form);
}

// It is sent anew, so it leaves its key behind.
function takeRefused(form) {
  const draft = form.dataset.refused === "yes" && JSON.parse(sessionStorage.getItem(SENT + keyOf(form)));
  if (!draft) return null;
  sessionStorage.removeItem(SENT + keyOf(form));
  return { ...draft, fields: draft.fields.filter(([name]) => name !== "form_key") };
}

function forgetAll() {
  for (const storage of [sessionStorage, localStorage]) {
    for (const key of Object.keys(storage)) if (key.startsWith(PREFIX)) storage.removeItem(key);
  }
}

function take(form) {
  const draft = sessionStorage.getItem(keyOf(form)) ?? localStorage.getItem(keyOf(form));
  localStorage.removeItem(keyOf(form));
  return JSON.parse(draft);
}

// One that the row lacks is carried unseen, until the form is sent and the server shows it again.
function fieldIn(row, name) {
  const present = controlsOf(row).find((control) => control.name === name);
  return present ?? row.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name }));
}

function restore(form, draft, isQuiet) {
  const resized = draft.rows.filter(([group, count]) => setRowCount(group, count));
  const byName = new Map();
  for (const control of controlsOf(form)) byName.set(control.name, [...(byName.get(control.name) ?? []), control]);
  const changes = [];
  const homeless = [];
  let growing = null; // a row to which the server adds fields, so that it may lack some of the draft's
  for (const [name, value, described] of draft.fields) {
    const isGained = growing && name.startsWith(`${growing.parentElement.id}/`) && name.includes(".");
    const control = isGained ? fieldIn(growing, name) : byName.get(name)?.shift();
    if (control?.matches("[data-gains-fields]")) growing = control.closest(".row");
    if (control && valueOf(control) !== value) changes.push([control, value]);
    if (!control && described) homeless.push(described);
  }
  const typed = changes.map(([control]) => control).filter((control) => control.type !== "hidden");
  if (typed.length || resized.length) {
    for (const [control, value] of changes) control[control.type === "checkbox" ? "checked" : "value"] = value;
    showRelevantFields(form);
    typed.forEach(reveal);
    if (!isQuiet) notify(form, "warn", "What you typed here is back, and is not saved yet.", discardButton(form));
  }
  if (homeless.length) {
    notify(form, "warn", `These runs are no longer waiting. You had typed: ${homeless.join("; ")}. See Results for what is stored.`);
  }
  keep(form);
}

function discardButton(form) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Discard it" });
  button.addEventListener("click", () => {
    forget(form);
    location.reload();
  });
  return button;
}

// `answered` is the form that the server has just shown again: all that it holds is unsaved.
export function restoreDrafts(root, { answered = null, isQuiet = false } = {}) {
  for (const form of draftedForms(root)) {
    if (answered && keyOf(form) === keyOf(answered)) {
      pristine.set(form, null);
      keep(form);
      continue;
    }
    pristine.set(form, stateOf(form));
    const draft = quietly(() => take(form));
    const refused = !draft && quietly(() => takeRefused(form));
    if (draft || refused) restore(form, draft || refused, isQuiet || refused);
  }
}

for (const type of ["input", "change", "rowschange"]) {
  document.addEventListener(type, ({ target }) => keep(target.closest("form")));
}

window.addEventListener("pagehide", () => {
  for (const key of [...draftedForms(document)].map(keyOf)) {
    quietly(() => key in sessionStorage && localStorage.setItem(key, sessionStorage.getItem(key)));
  }
});

// The next person at a shared computer is not shown this one's typing.
document.addEventListener("submit", ({ target }) => target.matches("[data-sign-out]") && quietly(forgetAll));
