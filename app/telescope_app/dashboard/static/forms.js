// Rows that can be added and removed, fields that depend on a choice, and notices inside a form.

const SWITCHED = ".row, [data-switched]"; // what holds one switch, and the fields that depend on it

export function showRelevantFields(root) {
  for (const field of root.querySelectorAll("[data-when]")) {
    const choice = field.closest(SWITCHED).querySelector("[data-switch]").value;
    field.hidden = !field.dataset.when.split(" ").includes(choice) && !field.querySelector("[aria-invalid=true]");
  }
}

export function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

export function notify(form, tone, text, ...controls) {
  const notice = Object.assign(document.createElement("div"), { className: `notice bar ${tone}`, tabIndex: -1 });
  notice.role = tone === "bad" ? "alert" : "status";
  notice.append(Object.assign(document.createElement("p"), { className: "lead", textContent: text }), ...controls);
  form.prepend(notice);
  return notice;
}

// Returns the function that chooses the same files again once `root` shows its form anew. Empty rows may have gone by
// then, so a row is known by the name that is typed in it.
export function holdFiles(root) {
  const inputs = () => [...root.querySelectorAll("input[type=file]")];
  const keyOf = (input) => `${input.name} ${input.closest(".row")?.querySelector("[name$='/name']").value}`;
  const held = new Map(inputs().filter((input) => input.files.length).map((input) => [keyOf(input), input.files]));
  return () => inputs().forEach((input) => held.has(keyOf(input)) && (input.files = held.get(keyOf(input))));
}

function addRow(group) {
  const row = document.getElementById(`${group}-template`).content.firstElementChild.cloneNode(true);
  document.getElementById(group).append(row);
  showRelevantFields(row);
  return row;
}

// Returns whether the count was another.
export function setRowCount(group, count) {
  const rows = document.getElementById(group)?.children;
  if (!rows || rows.length === count) return false;
  while (rows.length > count) rows[rows.length - 1].remove();
  while (rows.length < count) addRow(group);
  reveal(document.getElementById(group));
  return true;
}

function removeRow(row) {
  const button = document.querySelector(`[data-add="${row.parentElement.id}"]`);
  row.remove();
  button.focus();
  button.dispatchEvent(new Event("rowschange", { bubbles: true }));
}

// Offers the names or labels that are typed further up the form. `data-offers` is a kind of name, or it names the
// parameter whose labels are wanted: after an equals sign, or by the field beside this one that holds its name.
function offerCompletions(input) {
  const named = (...groups) => groups.flatMap((group) => [...input.form.querySelectorAll(`[name="${group}/name"]`)]);
  const parameters = named("parameters", "added");
  const lists = { parameters, outcomes: named("objectives", "outcome_constraints", "outcomes") };
  let texts = lists[input.dataset.offers]?.filter((each) => each !== input).map((each) => each.value);
  if (!texts) {
    const { offers } = input.dataset;
    const wanted = offers.startsWith("=") ? offers.slice(1) : input.closest(".fields").querySelector(`[name$="${offers}"]`).value;
    const row = parameters.find((each) => each.value === wanted)?.closest(".row");
    texts = row?.querySelector("[name$='/values']").value.split("\n") ?? [];
  }
  const options = [...new Set(texts)].filter(Boolean).map((text) => new Option(text));
  document.getElementById("offers").replaceChildren(...options);
}

document.addEventListener("focusin", ({ target }) => target.dataset?.offers && offerCompletions(target));

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add]")) addRow(target.dataset.add).querySelector("input, select").focus();
  if (target.matches("[data-remove]")) removeRow(target.closest(".row"));
  if (target.matches("[data-print]")) window.print();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-switch]")) showRelevantFields(target.closest(SWITCHED));
});
