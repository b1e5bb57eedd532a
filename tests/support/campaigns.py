"""Short ways to make experiments and call their routes."""

import uuid

X = {"name": "x", "type": "float", "low": 0, "high": 1}


def definition(name="test", **fields):
    """One parameter x and one objective y, unless `fields` say otherwise. The name is made unique."""
    defaults = {"parameters": [X], "objectives": [{"name": "y", "goal": "maximize"}]}
    return {"name": f"{name}-{uuid.uuid4().hex[:8]}"} | defaults | fields


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refused(response, status, code):
    """The problem's `detail`."""
    problem = ok(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert (problem["status"], problem["code"]) == (status, code), problem
    return problem["detail"]


class Campaign:
    def __init__(self, http, name="test", **fields):
        self.http, self.definition = http, definition(name, **fields)
        self.name = self.definition["name"]
        self.url = f"/v1/experiments/{self.name}"
        ok(http.post("/v1/experiments", json=self.definition), 201)

    def get(self, path="", **query):
        return self.http.get(self.url + path, params=query)

    def post(self, path, body=None, key=None, **query):
        headers = {"Idempotency-Key": key} if key else {}
        payload = {"content": body} if isinstance(body, bytes) else {"json": body}
        return self.http.post(self.url + path, params=query, headers=headers, **payload)

    def put(self, path, body, **query):
        payload = {"content": body} if isinstance(body, bytes) else {"json": body}
        return self.http.put(self.url + path, params=query, **payload)

    def delete(self, path=""):
        return self.http.delete(self.url + path)

    def patch(self, path="", **body):
        return self.http.patch(self.url + path, json=body)

    def ask(self, **body):
        return ok(self.post("/suggest", body, wait=100))["suggestions"]

    def queue(self, **body):
        """The id of an ask that is not waited for."""
        return ok(self.post("/suggest", body, wait=0), 202)["id"]

    def finished(self, request_id):
        return ok(self.get(f"/requests/{request_id}", wait=100))

    def observe(self, x, y, **fields):
        return ok(self.post("/observe", {"parameters": {"x": x}, "values": {"y": y}} | fields), 201)

    def tell(self, suggestion, y, **fields):
        return ok(self.post("/observe", {"suggestion_id": suggestion["id"], "values": {"y": y}} | fields), 201)

    def items(self, path, **query):
        page = ok(self.get(path, limit=1000, **query))
        return page["items"] + (self.items(path, **query | {"after": page["next"]}) if page["next"] else [])
