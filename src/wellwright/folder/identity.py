"""What the answers in a journal depend on. A run resumes only if none of it has changed."""

import json
from collections.abc import Iterator, Mapping
from hashlib import sha256
from importlib.metadata import version
from typing import Any

from wellwright.case.loaded import LoadedCase
from wellwright.errors import Fault, InputError
from wellwright.folder.journal import Journal

VERSION = version("wellwright")
MOST_CHANGES_SHOWN = 20


def identity_of(loaded: LoadedCase, engine: str, task: Mapping[str, object]) -> dict[str, Any]:
    """`task` holds what steers the work besides the case, such as the method and the seed."""
    return {
        "task": {"engine": engine, **{key: str(value) for key, value in task.items()}},
        "case": loaded.meaning(),
        "decks": [
            {name: digest[:16] for name, digest in deck.digests.items()} for deck in loaded.decks
        ],
    }


def begin_or_resume(journal: Journal, identity: dict[str, Any], loaded: LoadedCase) -> None:
    if journal.study is None or not journal.evaluations:
        journal.begin(identity, VERSION)
    elif changes := list(dict.fromkeys(_changes(journal.study, identity, loaded))):
        remedy = "Its results cannot be mixed with new ones. Undo that, or choose another --out."
        closing = Fault(journal.file.parent, None, f"This run began before the change. {remedy}")
        raise InputError(*changes[:MOST_CHANGES_SHOWN], closing)


def fingerprint(identity: Mapping[str, Any]) -> str:
    """Equal for two studies only if a plan has the same volumes in both."""
    decks = [list(files.values()) for files in identity["decks"]]
    parts = [VERSION, identity["task"]["engine"], identity["case"], decks]
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _changes(
    then: Mapping[str, Any], now: Mapping[str, Any], loaded: LoadedCase
) -> Iterator[Fault]:
    for part, file in (("task", None), ("case", loaded.path)):
        for key in {**then[part], **now[part]}:
            before, after = then[part].get(key, "not given"), now[part].get(key, "not given")
            if before != after:
                yield Fault(file, None, f"{key} changed from {before} to {after}.")
    if len(then["decks"]) != len(now["decks"]):
        counts = f"from {len(then['decks'])} to {len(now['decks'])}"
        yield Fault(loaded.path, None, f"The number of realizations changed {counts}.")
        return
    for deck, before, after in zip(loaded.decks, then["decks"], now["decks"], strict=True):
        # By content and order alone, so that a file may move or take another name.
        if list(before.values()) != list(after.values()):
            changed = [name for name, digest in after.items() if digest not in before.values()]
            for name in changed or [deck.path.name]:
                yield Fault(deck.path.parent / name, None, "This file has changed.")
