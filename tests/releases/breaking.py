"""The changes between two OpenAPI documents that would break a client of the first."""

UPPER, LOWER = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def breaking_changes(old, new):
    return list(_Comparison(old, new).of_paths())


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def of_paths(self):
        for path, operations in self.old["paths"].items():
            for method, before in operations.items():
                if after := self.new["paths"].get(path, {}).get(method):
                    yield from self.of_operation(f"{method} {path}", before, after)
                else:
                    yield f"{method} {path} is gone"

    def of_operation(self, where, before, after):
        yield from self.of_schema(f"{where} parameters", _as_object(before), _as_object(after), sent=True)
        bodies = [each.get("requestBody", {}) for each in (before, after)]
        if bodies[1].get("required") and not bodies[0].get("required"):
            yield f"{where} now needs a body"
        yield from self.of_contents(f"{where} body", *bodies, sent=True)
        for status, response in before["responses"].items():
            if status in after["responses"]:
                yield from self.of_contents(f"{where} {status}", response, after["responses"][status], sent=False)
            else:
                yield f"{where} no longer answers {status}"

    def of_contents(self, where, before, after, sent):
        for kind, content in before.get("content", {}).items():
            if kind in after.get("content", {}):
                yield from self.of_schema(where, content["schema"], after["content"][kind]["schema"], sent)
            else:
                yield f"{where} has lost {kind}"

    def of_schema(self, where, before, after, sent):
        """What a client sends may only be accepted more widely, and what it receives only promised more firmly."""
        before, after = _resolved(before, self.old), _resolved(after, self.new)
        narrow, wide = (before, after) if sent else (after, before)
        for key in ("type", "format", "pattern"):
            if key in wide and wide[key] != narrow.get(key):
                yield f"{where} has another {key}"
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{where} has changed whether it may be null"
        if before.get("default") != after.get("default"):
            yield f"{where} has another default"
        if required := set(wide.get("required", [])) - set(narrow.get("required", [])):
            yield f"{where} has changed whether it holds {min(required)}"
        if "enum" in after and (lost := set(before.get("enum", ["anything"] * sent)) - set(after["enum"])):
            yield f"{where} has lost the value {lost.pop()}"
        for key, sign in [*((key, 1) for key in UPPER), *((key, -1) for key in LOWER)] * sent:
            if key in after and (key not in before or sign * after[key] < sign * before[key]):
                yield f"{where} has a tighter {key}"
        for name, inner in before.get("properties", {}).items():
            if name in after.get("properties", {}):
                yield from self.of_schema(f"{where}.{name}", inner, after["properties"][name], sent)
            else:
                yield f"{where}.{name} is gone"
        if "items" in before:
            yield from self.of_schema(f"{where}[]", before["items"], after.get("items", {}), sent)
        for key in ("anyOf", "oneOf", "allOf"):
            options = _by_title(after.get(key, []))
            for title, inner in _by_title(before.get(key, [])).items():
                yield from self.of_schema(f"{where}({title})", inner, options.get(title, {"type": "gone"}), sent)


def _resolved(schema, document):
    return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def _as_object(operation):
    given = operation.get("parameters", [])
    required = [each["name"] for each in given if each.get("required")]
    return {"properties": {each["name"]: each["schema"] for each in given}, "required": required}


def _by_title(options):
    return {each.get("title", place): each for place, each in enumerate(options)}
