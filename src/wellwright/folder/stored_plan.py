"""Loads a run's plan.yaml on the run's own decks, wherever the folder or the decks have gone."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wellwright.case.faults import Faults
from wellwright.case.loaded import LoadedCase, load_case
from wellwright.case.reading import read_case
from wellwright.case.tree import read_tree
from wellwright.errors import Fault, InputError
from wellwright.folder.deck_copies import digests_of, read_contents, unpack_decks
from wellwright.folder.reading import PLAN

log = logging.getLogger(__name__)


@contextmanager
def stored_plan(folder: Path) -> Iterator[LoadedCase]:
    """The user's own files come first, so that messages name them."""
    file, contents = folder / PLAN, read_contents(folder)
    keys = read_tree(Faults(file))
    digests = contents.digests if contents else None
    if loaded := _load(file, {}, digests):
        yield loaded
    elif contents and contents.copies:
        with tempfile.TemporaryDirectory(prefix="wellwright-") as scratch:
            unpack_decks(folder, Path(scratch))
            copies = _on_decks(keys, [str(Path(scratch, name)) for name in contents.copies])
            loaded = LoadedCase(read_case(file, replaced=copies))
            log.info("The run's deck has moved or changed, so the folder's copy is used.")
            yield loaded
    elif contents and (loaded := _load(file, _seen_from(Path(contents.origin), keys), digests)):
        yield loaded
    else:
        if is_there := os.path.isfile(folder / str(keys.get("deck", ""))):  # noqa: PTH113
            load_case(file)  # it may have faults of its own to tell
        cause = "has changed since the run" if is_there else "is not where this file says"
        remedy = "Give the path of the run's deck, and of any realizations, in this file."
        raise InputError(Fault(file, None, f"The deck {cause}. {remedy}"))


def _load(file: Path, paths: dict[str, Any], digests: list[list[str]] | None) -> LoadedCase | None:
    try:
        loaded = LoadedCase(read_case(file, replaced=paths))
    except InputError:
        return None
    return loaded if digests in (None, digests_of(loaded.decks)) else None


def _on_decks(keys: dict[str, Any], decks: list[str]) -> dict[str, Any]:
    if not isinstance(realizations := keys.get("realizations"), dict):
        return {"deck": decks[0]}
    terms = {key: value for key, value in realizations.items() if key not in ("replace", "with")}
    return {"deck": decks[0], "realizations": terms | {"decks": decks}}


def _seen_from(origin: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """The folder itself is no longer there, so `..` cannot be left to the system."""

    def followed(paths: Any) -> Any:
        if isinstance(paths, list):
            return [*map(followed, paths)]
        return os.path.normpath(origin / str(paths))

    if isinstance(realizations := keys.get("realizations"), dict):
        lists = {key: followed(v) for key, v in realizations.items() if key in ("with", "decks")}
        realizations = realizations | lists
    return {"deck": followed(keys.get("deck", "")), "realizations": realizations}
