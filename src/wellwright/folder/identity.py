"""What the answers in a journal depend on.

A run whose case, decks or method have changed is refused. One whose simulator has changed goes on
from its best plans, which are simulated again, and none of its old answers is used.
"""

import json
import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from hashlib import sha256
from importlib.metadata import version
from typing import Any

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.errors import Fault, InputError
from wellwright.folder.journal import Earlier, Journal, is_on_one
from wellwright.optimize.blackbox import ACCURATE, CHEAP
from wellwright.optimize.dominance import nondominated
from wellwright.workers.engines import EngineChoice

VERSION = version("wellwright")
REVISION = 2
"""Raise it with each release in which a plan's volumes, or the path of a search, can differ."""
MOST_CHANGES_SHOWN = 20
BUILTIN_STARTS, EXTERNAL_STARTS = 16, 4  # the best plans of one accuracy that are tried again
# A key that a release adds is not in older journals. There it has its default.
DEFAULTS = ("0", "False")

log = logging.getLogger(__name__)


def begin_or_resume(
    journal: Journal, loaded: LoadedCase, engine: EngineChoice, task: Mapping[str, object]
) -> None:
    """`task` holds what steers the work besides the case, such as the method and the seed."""
    task = {"engine": engine.name, "revision": REVISION, **task}
    now: dict[str, Any] = {
        "task": {key: str(value) for key, value in task.items()},
        "case": loaded.meaning(),
        "decks": [
            {name: digest[:16] for name, digest in deck.digests.items()} for deck in loaded.decks
        ],
    }
    then, reason = journal.study, ""
    if then is None or not (journal.evaluations or journal.earlier.evaluations):
        journal.begin(now, VERSION)
        return
    if then["task"].get("revision") != now["task"]["revision"]:
        reason = "another release of Wellwright"  # which may also have chosen another engine
        then = then | {"task": then["task"] | {k: now["task"][k] for k in ("engine", "revision")}}
    elif engine.version and journal.simulator not in ("", engine.version):
        reason = f"version {journal.simulator} of the simulator, not {engine.version}"
    if changes := list(dict.fromkeys(_changes(then, now, loaded))):
        remedy = "Its results cannot be mixed with new ones. Undo that, or choose another --out."
        closing = Fault(journal.file.parent, None, f"This run began before the change. {remedy}")
        raise InputError(*changes[:MOST_CHANGES_SHOWN], closing)
    if reason:
        count = BUILTIN_STARTS if engine.name == "builtin" else EXTERNAL_STARTS
        starts = best_points(journal, count) if "method" in task else []
        spent = journal.earlier.evaluations + journal.evaluations
        singles, seconds = journal.earlier.singles + journal.singles, round(journal.seconds, 3)
        journal.begin(now, VERSION, Earlier(spent, seconds, reason, starts, singles))
        again = "Its best plans are" if starts else "Every plan is"
        log.warning("%s: Its answers are from %s. %s simulated again.", journal.file, reason, again)


def fingerprint(journal: Journal) -> str:
    """Equal for two attempts only if a plan has the same volumes in both."""
    study = journal.study or {}
    decks = [list(files.values()) for files in study["decks"]]
    engine = [study["task"]["engine"], REVISION, journal.earlier.evaluations]
    parts = [VERSION, engine, study["case"], decks]
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def best_points(journal: Journal, count: int) -> list[list[float]]:
    """Best first. They thin out down the ranks, as the very best may now lie beyond a limit."""
    found = list(journal.successes())
    points: list[Any] = []
    for wanted in (ACCURATE, CHEAP):
        if not (rows := [row for row in found if row[0] == wanted]):
            continue
        f = np.array([row[1] for row in rows])
        violation = np.array([np.linalg.norm(np.maximum(row[2], 0)) for row in rows])
        ranks = np.unique(np.geomspace(1, len(rows), count).round().astype(int)) - 1
        chosen = np.lexsort((f[:, 0], violation))[ranks]
        if f.shape[1] > 1 and len(feasible := np.flatnonzero(violation == 0)):
            chosen = feasible[nondominated(f[feasible])]
        points += [rows[row][3].tolist() for row in chosen]
    points += _best_of_singles([row for row in found if is_on_one(row[0])], count)
    # A run that was stopped soon after an earlier change has not tried all the plans that it kept.
    if journal.evaluations < len(journal.earlier.starts):
        points += journal.earlier.starts
    return [list(point) for point in dict.fromkeys(map(tuple, points))]


def _best_of_singles(rows: list[tuple[str, Any, Any, Any]], count: int) -> list[list[float]]:
    """Of plans that were simulated on only some realizations: those that got most, then the latest.

    A race gives most to its leaders, and an ascent ends around its top.
    """
    tried = Counter(tuple(point.tolist()) for *_, point in reversed(rows))
    return [list(point) for point, _ in tried.most_common(count)]


def _changes(
    then: Mapping[str, Any], now: Mapping[str, Any], loaded: LoadedCase
) -> Iterator[Fault]:
    for part, file in (("task", None), ("case", loaded.path)):
        for key in {**then[part], **now[part]}:
            before, after = then[part].get(key, "not given"), now[part].get(key, "not given")
            if before != after and not (key not in then[part] and after in DEFAULTS):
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
