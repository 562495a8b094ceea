"""Loads a run's plan.yaml on the run's own decks, wherever the folder or the decks have gone."""

import json
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wellwright.case.faults import Faults
from wellwright.case.loaded import LoadedCase, load_case
from wellwright.case.tree import read_tree
from wellwright.errors import Fault, InputError
from wellwright.folder.deck_copies import Contents, digests_of, read_contents, unpack_decks
from wellwright.folder.reading import PLAN

_LISTS_OF_FILES = ("with", "decks")

log = logging.getLogger(__name__)


@contextmanager
def stored_plan(folder: Path) -> Iterator[LoadedCase]:
    """The user's own files come first, so that messages name them."""
    file, contents = folder / PLAN, read_contents(folder)
    try:
        loaded, trouble = load_case(file), None
    except InputError as error:
        trouble = error
    if not trouble and (not contents or digests_of(loaded.decks) == contents.digests):
        yield loaded
        return
    keys = read_tree(Faults(file))
    with tempfile.TemporaryDirectory(prefix="wellwright-") as scratch:
        if contents and (found := _elsewhere(keys, folder, contents, Path(scratch))):
            cause = "cannot be read" if trouble else "has changed since the run"
            used = "the run folder's copy" if contents.copies else found.decks[0].path
            log.info("The deck that %s names %s, so %s is used.", PLAN, cause, used)
            yield found
            return
    if trouble and (folder / str(keys.get("deck", ""))).is_file():
        raise trouble
    cause = "is not where this file says" if trouble else "has changed since the run"
    remedy = "Give the path of the run's deck, and of any realizations, in this file."
    raise InputError(Fault(file, None, f"The deck {cause}. {remedy}"))


def _elsewhere(
    keys: dict[str, Any], folder: Path, contents: Contents, scratch: Path
) -> LoadedCase | None:
    """The plan on the folder's copies, or else on the decks as seen from where the folder was."""
    realizations = keys.get("realizations")
    realizations = realizations if isinstance(realizations, dict) else {}
    if contents.copies:
        unpack_decks(folder, scratch)
        moved = keys | {"deck": contents.copies[0]}
        if realizations:
            terms = {k: v for k, v in realizations.items() if k not in ("replace", "with")}
            moved["realizations"] = terms | {"decks": contents.copies}
    else:
        origin = Path(contents.origin)
        moved = keys | {"deck": _from(origin, keys.get("deck", ""))}
        if realizations:
            lists = {k: _from(origin, v) for k, v in realizations.items() if k in _LISTS_OF_FILES}
            moved["realizations"] = realizations | lists
    (scratch / PLAN).write_text(json.dumps(moved, ensure_ascii=False), "utf-8")
    try:
        loaded = load_case(scratch / PLAN)
    except InputError:
        return None
    return loaded if contents.copies or digests_of(loaded.decks) == contents.digests else None


def _from(origin: Path, paths: Any) -> Any:
    """The folder itself is no longer there, so `..` cannot be left to the system."""
    if isinstance(paths, list):
        return [_from(origin, path) for path in paths]
    return os.path.normpath(origin / str(paths))
