"""Rewrites the case's JSON Schema, and the tables of keys in case-file.md, from case/form.py."""

import json
import re
from pathlib import Path

from wellwright.case import schema

PAGE = Path(__file__).with_name("case-file.md")
TABLE = re.compile(r"(\| Key(?: of `(\w+)`)? \| Meaning \|\n\| --- \| --- \|\n)(?:\|.*\n)*")


def rows(section: str | None) -> str:
    """Keys with one meaning share a row."""
    keys = json.loads(schema.generated_schema())
    if section:
        keys = keys["properties"][section]
    names: dict[str, list[str]] = {}
    for name, key in keys.get("items", keys)["properties"].items():
        names.setdefault(key["description"], []).append(f"`{name}`")
    return "".join(f"| {', '.join(row)} | {meaning} |\n" for meaning, row in names.items())


def rewritten(page: str) -> str:
    return TABLE.sub(lambda table: table[1] + rows(table[2]), page)


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    shipped = Path(schema.__file__).with_name(schema.SCHEMA_FILE)
    shipped.write_text(schema.generated_schema(), encoding="utf-8")
