// Forms are sent from here, not by the browser. The page then stays as it is whatever goes wrong, a chosen file outlasts
// a preview, and the history never holds a POST.
import { settle } from "./drafts.js";
import { notify } from "./forms.js";

const headers = { Accept: "text/html", "Telescope-Form": "1" };
const KEPT = "What you typed is kept.";
const UNREACHABLE = `The server is not answering, so this may not have been saved. ${KEPT} Send it again: nothing is stored twice.`;
const FILE_UNSENT = "The file could not be sent. The server may be down. If the file has changed since you chose it, choose it again.";

export const parse = (html) => new DOMParser().parseFromString(html, "text/html");

// Nothing can be typed or sent while the form is on its way. Returns the function that ends this.
function lock(form) {
  const controls = [...form.elements].filter((control) => !control.disabled);
  const setLocked = (isLocked) => {
    form.ariaBusy = isLocked ? "true" : null;
    for (const control of controls) control.disabled = isLocked;
  };
  setLocked(true);
  return () => setLocked(false);
}

function signInLink() {
  const href = `/sign-in?next=${encodeURIComponent(location.pathname)}`;
  return Object.assign(document.createElement("a"), { className: "button", textContent: "Sign in again", href });
}

// An error comes as one of our pages, as the API's problem details, or as whatever a proxy says.
function causeOf(response, text) {
  if (response.headers.get("content-type")?.includes("json")) return JSON.parse(text).detail;
  return parse(text).querySelector("[data-problem]")?.textContent;
}

function leaveFor(url) {
  if (new URL(url).pathname === location.pathname) location.replace(url);
  else location.assign(url);
}

// `show` is given the page with which the server has refused the form, or asks for it to be confirmed.
export async function send(form, button, show) {
  const data = new FormData(form, button);
  const hasFile = [...data.values()].some((value) => value.name);
  const unlock = lock(form);
  const fail = (...content) => {
    unlock();
    form.querySelector(":scope > [data-unsent]")?.remove();
    const notice = notify(form, "bad", ...content);
    notice.dataset.unsent = "";
    notice.focus();
  };
  let response, text;
  try {
    response = await fetch(form.getAttribute("action"), { method: "POST", headers, body: hasFile ? data : new URLSearchParams(data) });
    text = await response.text();
  } catch {
    return fail(hasFile ? FILE_UNSENT : UNREACHABLE);
  }
  if (response.redirected && new URL(response.url).pathname === "/sign-in") {
    return fail(`You are no longer signed in, so nothing was saved. ${KEPT}`, signInLink());
  }
  if (response.redirected) {
    settle(form);
    return leaveFor(response.url);
  }
  if (response.ok) return show(parse(text));
  const cause = response.status < 500 && causeOf(response, text);
  return fail(cause ? `Nothing was saved. ${cause} ${KEPT}` : UNREACHABLE);
}
