"""The JSON Schema of a case, with which editors complete and check its keys."""

import json
from importlib.resources import files
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

SCHEMA_FILE = "case.schema.json"


def schema_text() -> str:
    """The schema that ships with the package."""
    return files(__package__).joinpath(SCHEMA_FILE).read_text(encoding="utf-8")


def generated_schema() -> str:
    """The schema of the keys as the reader knows them."""
    from wellwright.case.form import CaseForm

    schema = CaseForm.model_json_schema(schema_generator=_WithoutNulls)
    schema = _inlined(schema, schema.pop("$defs"))
    for section in ("economics", "facilities", "constraints", "search"):
        schema["properties"][section]["type"] = ["object", "null"]
    schema["definitions"] = _shared_controls(schema["properties"]["wells"]["items"]["properties"])
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "Wellwright case"}
    return json.dumps(head | schema | {"required": ["periods", "wells"]}, indent=1) + "\n"


def _shared_controls(keys: dict[str, Any]) -> dict[str, Any]:
    """A control has many shapes, so those of pressures and of rates are each written once."""
    from wellwright.field.controls import CONTROL_KINDS

    definitions = {}
    for name, control in CONTROL_KINDS.items():
        kind = "pressure" if control.pressure else "rate"
        definitions[kind] = {"anyOf": keys[name].pop("anyOf")}
        keys[name]["allOf"] = [{"$ref": f"#/definitions/{kind}"}]
    return definitions


class _WithoutNulls(GenerateJsonSchema):
    """In the form, None stands for a key that is left out. It is not a value to write."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])


def _inlined(node: Any, definitions: dict[str, Any]) -> Any:
    """Without references and titles, both of which would show the names of Python classes."""
    if isinstance(node, list):
        return [_inlined(item, definitions) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]] | node
    return {
        "anyOf" if key == "oneOf" else key: _inlined(value, definitions)
        for key, value in node.items()
        if key not in ("$ref", "title")
    }
