"""Rewrites the table of keywords in decks.md from the declarations in deck/keywords/."""

import re
from pathlib import Path

from wellwright.deck.keywords import DECLARATIONS
from wellwright.deck.keywords.declaration import Treatment

PAGE = Path(__file__).with_name("decks.md")
HEAD = "| Subject | Keywords |\n| --- | --- |\n"


def table() -> str:
    rows: dict[str, list[str]] = {}
    for keyword in DECLARATIONS.values():
        if keyword.treatment is Treatment.OBEYED:
            rows.setdefault(keyword.subject, []).append(keyword.name.replace("*", "…"))
    return HEAD + "".join(f"| {subject} | {', '.join(row)} |\n" for subject, row in rows.items())


def rewritten(page: str) -> str:
    return re.sub(re.escape(HEAD) + r"(?:\|.*\n)*", lambda _: table(), page, count=1)


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
