"""Real Chromium, and a record of what a page should never do."""

import csv
import io
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 180_000
# The shell is Chromium without its windows, which take much of the time. The Makefile lists these too.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium():
    """One on PATH if there is one, else Playwright's own."""
    found = next(filter(None, map(shutil.which, PROGRAMS)), None)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@contextmanager
def watched_page(browser, url, tolerated=()):
    """Fails at its end after any request to another host, or any console error without a `tolerated` text in it."""
    faults = []
    with browser.new_context(base_url=url) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("request", lambda r: r.url.startswith((f"{url}/", "data:", "blob:")) or faults.append(r.url))
        yield context.new_page()
    assert [fault for fault in faults if not any(text in fault for text in tolerated)] == []


def click(scope, name, role="button"):
    scope.get_by_role(role, name=name, exact=True).click()


def unfold(scope, summary):
    scope.locator("summary").get_by_text(summary, exact=True).click()


def control(scope, label):
    """The first visible field whose label begins so."""
    return scope.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).locator("visible=true").first


def fill(scope, texts):
    """Types into fields, and chooses in menus, by their labels."""
    for label, text in texts.items():
        field = control(scope, label)
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=text)
        else:
            field.fill(text)


def add_row(page, noun, texts):
    click(page, f"Add {noun}")
    group = page.get_by_role("button", name=f"Add {noun}", exact=True).get_attribute("data-add")
    fill(added := page.locator(f"#{group} > .row").last, texts)
    return added


def choose_file(scope, text, encoding="utf-8", name="table.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode(encoding)}
    scope.locator("input[type=file]").set_input_files(file)


def download(page, name):
    with page.expect_download() as started:
        click(page, name, "link")
    return list(csv.DictReader(io.StringIO(Path(started.value.path()).read_text("utf-8-sig"))))


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()
