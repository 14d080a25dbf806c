"""Reads everything that the OpenAPI description offers, by following each list to its items."""

import re

PARAMETER = re.compile(r"/\{(\w+)\}")


class Crawl:
    def __init__(self, site):
        self._site, self._answers = site, {}
        self.description = self.get("/openapi.json").json()

    def get(self, path):
        if path not in self._answers:
            self._answers[path] = self._site.api.get(self._site.url + path)
        return self._answers[path]

    def everything(self):
        """The answers, by the route's pattern and then by the path."""
        return {
            pattern: {path: self.get(path) for path in self.paths(pattern, operations["get"])}
            for pattern, operations in self.description["paths"].items()
            if "get" in operations and operations["get"]["security"]
        }

    def paths(self, pattern, operation):
        """A parameter takes each of its listed choices, or else each id that the path before it lists."""
        if not (parameter := PARAMETER.search(pattern)):
            return [pattern]
        before, after = pattern[: parameter.start()], pattern[parameter.end() :]
        declared = [each for each in operation["parameters"] if each["name"] == parameter[1]]
        values = declared[0]["schema"].get("enum") or self.ids_at(before)
        return [path for value in values for path in self.paths(f"{before}/{value}{after}", operation)]

    def ids_at(self, path):
        answer = self.get(path)
        listed = answer.json() if answer.is_success and "json" in answer.headers["content-type"] else {}
        items = listed.get("items") or [entry["resource"] for entry in listed.get("entry", ())]
        return [item["id"] for item in items if "id" in item]
