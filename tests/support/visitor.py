"""A browser without a script, over plain HTTP."""

import re
from html import unescape
from html.parser import HTMLParser
from urllib.parse import urlencode

import httpx


class _Forms(HTMLParser):
    """What each form of a page would send untouched, by its action, and which fields are marked."""

    def __init__(self, html):
        super().__init__()
        self.forms, self.marked, self.confirmation = {}, [], None
        self._fields, self._tag, self._in_template = [], None, False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given, self._tag = dict(attributes), tag
        self._in_template |= tag == "template"
        if self._in_template:
            return
        if tag == "form":
            self._fields = self.forms[given.get("action")] = []
        elif tag == "button" and given.get("name") == "confirmed":
            self.confirmation = given["value"]
        elif tag == "option" and (self._fields[-1][1] is None or "selected" in given):
            self._fields[-1][1] = given["value"]
        elif given.get("type") == "checkbox":
            self._fields += [[given["name"], "on"]] * ("checked" in given)
        elif tag in ("input", "select", "textarea") and given.get("type") != "file":
            self._fields.append([given["name"], None if tag == "select" else given.get("value", "")])
        if given.get("aria-invalid"):
            self.marked.append(given.get("name") or given["data-add"])

    def handle_endtag(self, tag):
        self._tag, self._in_template = None, self._in_template and tag != "template"

    def handle_data(self, data):
        if self._tag == "textarea" and not self._in_template:
            self._fields[-1][1] += data.replace("\n", "\r\n")


class Page:
    """A page as it was shown. Its forms can be sent at any later time, as those of a tab that stayed open."""

    def __init__(self, visitor, response):
        self._visitor, self.response, parsed = visitor, response, _Forms(response.text)
        self.forms, self.marked, self.confirmation = parsed.forms, parsed.marked, parsed.confirmation
        self.status, self.path, self.html = response.status_code, response.url.path, response.text
        self.text = " ".join(unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    def submit(self, action, typed=(), rows=(), file=None, **options):
        """`typed` changes the first field of each name, or the nth if it is keyed (name, n). `rows` are appended."""
        fields = [list(field) for field in self.forms[action]]
        for key, text in dict(typed).items():
            name, nth = key if isinstance(key, tuple) else (key, 0)
            if named := [field for field in fields if field[0] == name]:
                named[nth][1] = text
            else:
                fields.append([name, text])
        fields += [[f"{group}/{name}", text] for group, row in rows for name, text in row.items()]
        if file is not None:
            parts = [(name, (None, text)) for name, text in fields] + [("file", ("table.csv", file))]
            return Page(self._visitor, self._visitor.post(action, files=parts, **options))
        headers = {"Content-Type": "application/x-www-form-urlencoded"} | options.pop("headers", {})
        body = urlencode([tuple(field) for field in fields])
        return Page(self._visitor, self._visitor.post(action, content=body, headers=headers, **options))

    def confirm(self, action, **options):
        return self.submit(action, {"confirmed": self.confirmation}, **options)


class Visitor(httpx.Client):
    """Keeps cookies, and fails if any POST that a form's route has answered does not end in a redirect."""

    def __init__(self, server):
        super().__init__(base_url=server.url, headers={"Accept": "text/html"}, follow_redirects=True, trust_env=False)
        self.timeout, self.event_hooks = 120, {"response": [self._require_redirect]}

    @staticmethod
    def _require_redirect(response):
        assert response.request.method == "GET" or response.status_code == 303 or response.is_error

    def open(self, path, **query):
        return Page(self, self.get(path, params=query or None))

    def sign_in(self, token, **fields):
        return self.open("/sign-in").submit("/sign-in", {"token": token, **fields})
