"""The checks of the dashboard: every page that can be reached opens, and the settings can be saved as they are."""

import re
from html import unescape
from urllib.parse import parse_qsl, urlsplit

from tests.combinations.campaign import WAIT
from tests.support.processes import wait_until
from tests.support.visitor import Visitor

LINK = re.compile(r'(?:href|src|data-load)="(/[^"#]*)')
ID = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}")


def _kind(link):
    """Links that differ only in an id or in the values of their query lead to one kind of page."""
    parts = urlsplit(link)
    return ID.sub("ID", parts.path), *sorted(name for name, _ in parse_qsl(parts.query))


def check_pages(campaign):
    """Follow the links from the experiment's own page, and return the paths that were reached."""
    with Visitor(campaign.server) as visitor:

        def finished(link):
            response = visitor.get(link)
            return response.status_code != 202 and response

        links, seen = [campaign.home], {_kind(campaign.home)}
        for link in links:
            response = wait_until(lambda link=link: finished(link), link)
            assert response.status_code == 200, f"{link}: {response.status_code}"
            text = re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<(script|style).*?</\1>", "", response.text))
            assert not (found := re.search(r".{0,60}\b(nan|inf|Traceback)\b.{0,60}", text)), f"{link}: {found[0]}"
            for found in map(unescape, LINK.findall(response.text)):
                if found.startswith(f"{campaign.home}/") and _kind(found) not in seen:
                    seen.add(_kind(found))
                    links.append(found)
    return {kind[0].removeprefix(campaign.home) for kind in seen}


def check_report(campaign):
    report = campaign.send("GET", "/report", params=WAIT)
    assert report.status_code == 200 and "<svg" in report.text, f"the report: {report.status_code}"


def check_settings(campaign):
    before, path = campaign.call("GET"), f"{campaign.home}/settings"
    with Visitor(campaign.server) as visitor:
        saved = visitor.open(path).submit(path)
    assert saved.status == 200 and not saved.marked, f"{saved.status}, with {saved.marked} marked"
    assert not saved.confirmation, f"the untouched form would change something: {saved.text[:900]}"
    assert campaign.call("GET") == before, "the untouched form has changed something"
