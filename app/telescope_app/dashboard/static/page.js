// Brings a page to life, and replaces its parts: the model, a batch being computed, and the answer to a form.
import { restoreDrafts } from "./drafts.js";
import { holdFiles, reveal, showRelevantFields } from "./forms.js";
import { drawPlots, releasePlots } from "./plots.js";
import { parse, send } from "./sending.js";

const STILL_WORKING = 202;
const main = document.querySelector("main");
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function activate(root, drafts) {
  showRelevantFields(root);
  restoreDrafts(root, drafts);
  root.querySelectorAll("[aria-invalid=true], .error").forEach(reveal);
  drawPlots(root);
  root.querySelectorAll("[data-load]").forEach((part) => load(part, part.dataset.load));
  root.querySelectorAll("[data-watch]").forEach(watch);
}

// Replaces what `target` holds. It keeps the focus, the caret and a chosen file; the drafts bring back what was typed.
function replace(target, source, drafts) {
  const active = target.contains(document.activeElement) ? document.activeElement : null;
  const restoreFiles = holdFiles(target);
  const twin = (control) => control?.name && target.querySelector(`[name="${CSS.escape(control.name)}"]`);
  releasePlots(target);
  target.replaceChildren(...source.childNodes);
  restoreFiles();
  activate(target, drafts);
  if (!twin(active)) return;
  reveal(twin(active));
  twin(active).focus({ preventScroll: true });
  if (active.selectionStart != null) twin(active).setSelectionRange(active.selectionStart, active.selectionEnd);
}

// Asks ever more slowly until the worker has finished. A restart of the server is waited out.
async function finished(url, isWanted) {
  for (let pause = 150; isWanted(); pause = Math.min(pause * 1.3, 2000)) {
    const response = await fetch(url, { headers: { Accept: "text/html" } }).catch(() => null);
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
  if (!response) return;
  const page = parse(await response.text());
  while (notice.isConnected && main.querySelector("form[aria-busy]")) await sleep(100); // that form's answer comes first
  if (notice.isConnected) replace(main, page.querySelector("main"), { isQuiet: !main.querySelector("[role=alert]") });
}

function focusOnAnswer() {
  const wanted = ["[aria-invalid=true]", "[role=alert]", "[data-answer]"].map((each) => main.querySelector(each));
  wanted.find(Boolean)?.focus();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || form.matches("[data-plain]")) return;
  event.preventDefault();
  if (form.ariaBusy) return;
  send(form, event.submitter, (page) => {
    replace(main, page.querySelector("main"), { answered: form });
    focusOnAnswer();
  });
});

document.addEventListener("change", ({ target }) => {
  const { form } = target;
  if (target.matches("[data-typed-quietly] input")) return; // a preview would interrupt the typing in the next field
  if (form?.matches("[data-reloads]")) {
    load(document.getElementById(form.dataset.reloads), `${form.action}?${new URLSearchParams(new FormData(form))}`);
  }
  if (form?.matches("[data-previews]") && form.checkValidity()) form.requestSubmit();
});

// A page that Back brings out of the browser's memory shows what is no longer true.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

activate(document);
focusOnAnswer();
