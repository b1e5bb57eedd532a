// The parts of a page that follow later: the model, a batch being computed, and an upload's preview.
import { showRelevantFields } from "./forms.js";
import { drawPlots, releasePlots } from "./plots.js";

const STILL_WORKING = 202;
const headers = { Accept: "text/html" };
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const parse = (html) => new DOMParser().parseFromString(html, "text/html");

function activate(root) {
  showRelevantFields(root);
  drawPlots(root);
  root.querySelectorAll("[data-load]").forEach((part) => load(part, part.dataset.load));
  root.querySelectorAll("[data-watch]").forEach(watch);
}

// Replaces what `target` holds, keeping whatever has been typed into it, and the focus.
function replace(target, source) {
  const active = target.contains(document.activeElement) ? document.activeElement : null;
  const twin = (control) => source.querySelector(`[name="${CSS.escape(control.name)}"]`);
  const focus = active?.name && twin(active);
  for (const control of target.querySelectorAll("input:not([type=hidden]), select")) {
    if (twin(control)) twin(control).value = control.value;
  }
  releasePlots(target);
  target.replaceChildren(...source.childNodes);
  if (focus) focus.focus({ preventScroll: true });
  activate(target);
}

// Asks ever more slowly until the worker has finished. A restart of the server is waited out.
async function finished(url, isWanted) {
  for (let pause = 150; isWanted(); pause = Math.min(pause * 1.3, 2000)) {
    const response = await fetch(url, { headers }).catch(() => null);
    if (response?.redirected) return location.reload(); // signed out meanwhile
    const isAway = !response || response.status > 501;
    if (!isAway && response.status !== STILL_WORKING) return isWanted() ? response : null;
    await sleep(isAway ? 3000 : pause);
  }
  return null;
}

async function load(part, url) {
  part.dataset.load = url;
  part.ariaBusy = "true";
  const response = await finished(url, () => part.isConnected && part.dataset.load === url);
  if (!response) return;
  const page = parse(await response.text());
  replace(part, page.querySelector("main") ?? page.body); // an error comes as a whole page
  part.ariaBusy = null;
}

async function watch(notice) {
  const response = await finished(notice.dataset.watch, () => notice.isConnected);
  if (response) replace(document.querySelector("main"), parse(await response.text()).querySelector("main"));
}

// Sent from here and not by the browser, so that the chosen file is still there after a preview or an error.
async function upload(form, button) {
  const preview = document.getElementById("preview");
  const body = new FormData(form, button);
  form.ariaBusy = "true";
  try {
    const response = await fetch(form.getAttribute("action"), { method: "POST", body, headers });
    if (response.redirected) return location.assign(response.url);
    const page = parse(await response.text());
    replace(preview, page.getElementById("preview") ?? page.querySelector("main") ?? page.body);
  } catch {
    preview.textContent = "The file could not be sent. If it has changed since you chose it, choose it again.";
  }
  form.ariaBusy = null;
  preview.focus();
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-upload]")) return;
  event.preventDefault();
  if (!event.target.ariaBusy) upload(event.target, event.submitter);
});

document.addEventListener("change", ({ target: { form } }) => {
  if (form?.matches("[data-reloads]")) {
    load(document.getElementById(form.dataset.reloads), `${form.action}?${new URLSearchParams(new FormData(form))}`);
  }
});

// What is imported must be what was previewed.
document.addEventListener("input", ({ target: { form } }) => {
  if (form?.matches("[data-upload]")) document.querySelector("[name=confirm]")?.closest(".card").remove();
});

activate(document);
document.querySelector("[aria-invalid=true], [role=alert]")?.focus();
