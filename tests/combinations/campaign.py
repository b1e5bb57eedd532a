"""One lab's experiment on a server, and the faults that have been found in it."""

from contextlib import contextmanager

import psutil

from tests.support.visitor import Visitor

WAIT = {"wait": 110}


class Campaign:
    def __init__(self, server, lab, name=None):
        self.server, self.lab, self.name = server, lab, name or lab.definition["name"]
        self.home = f"/experiments/{self.name}"
        self.faults = []
        self.figures = {}  # what the long run reports, such as regrets and processor seconds

    def send(self, method, path="", **request):
        return self.server.http.request(method, f"/v1{self.home}{path}", **request)

    def call(self, method, path="", **request):
        response = self.send(method, path, **request)
        assert response.status_code in (200, 201), f"{method} {path}: {response.status_code} {response.text[:400]}"
        return response.json()

    def items(self, path):
        return self.call("GET", path, params={"limit": 1000})["items"]

    def create(self, definition):
        response = self.server.http.post("/v1/experiments", json=definition | {"name": self.name})
        assert response.status_code == 201, response.text

    def best(self, **query):
        return self.call("GET", "/best", params=WAIT | query)

    def predict(self, points):
        return self.call("POST", "/predict", params=WAIT, json={"points": points})["predictions"]

    def upload(self, page, file, typed=()):
        """Send a file through a page of the dashboard, and confirm its preview if there is anything to store."""
        with Visitor(self.server) as visitor:
            path = f"{self.home}/{page}"
            shown = visitor.open(path).submit(path, file=file)
            if chosen := {name: typed[name] for name, _ in shown.forms[path] if name in typed}:
                shown = shown.submit(path, chosen, file=file)
            assert shown.status == 200 and not shown.marked, f"{path}: {shown.status} {shown.text[:1500]}"
            return shown.confirm(path, file=file) if shown.confirmation else shown

    def processor_seconds(self):
        """What the server and its workers have used so far."""
        processes = [psutil.Process(self.server.popen.pid), *self.server.children()]
        return sum(sum(each.cpu_times()[:2]) for each in processes)

    @contextmanager
    def checking(self, subject):
        """Note a failed check and go on, as one campaign can show several faults."""
        start = self.processor_seconds()
        try:
            yield
        except AssertionError as fault:
            self.faults.append(f"{subject}: {fault}")
        self.figures[f"seconds: {subject}"] = self.processor_seconds() - start
