"""Real Chromium, and a record of what a page should never do."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 180_000


@contextmanager
def chromium():
    """One on PATH if there is one, else Playwright's own."""
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@contextmanager
def watched_page(browser, url):
    """Fails at its end after any console error, or any request to another host."""
    faults = []
    with browser.new_context(base_url=url) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("request", lambda r: r.url.startswith((f"{url}/", "data:", "blob:")) or faults.append(r.url))
        yield context.new_page()
    assert faults == []
