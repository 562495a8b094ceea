"""The black box of a run: answers come from the journal if it has them, and go into it if not."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from math import inf, isfinite

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.errors import RunError
from wellwright.folder.folder import Folder
from wellwright.folder.journal import Answer, Journal
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Outcomes, Points, Vector
from wellwright.simulators.engine import Failure
from wellwright.workers.box import FieldBox
from wellwright.workers.engines import EngineChoice
from wellwright.workers.failures import in_its_own_words
from wellwright.workers.pool import Answers
from wellwright.workers.workers import Workers

MOST_LOGS = 100
SUSPICIOUS_FAILURES = 20  # in a row
GATHERING_SECONDS = 2.0
STRAYED = (
    "The search has left the path in its journal, as it may after a limit in minutes, a smaller "
    "budget, an upgrade or a change of machine. Every figure holds, but the plan may differ from "
    "an unbroken run's."
)

log = logging.getLogger(__name__)


class JournalledBox(FieldBox):
    """An answer belongs to its plan, so a search that strays from its path gets no wrong one."""

    def __init__(
        self,
        loaded: LoadedCase,
        engine: EngineChoice,
        workers: Workers,
        journal: Journal,
        searched: Sequence[int] | None = None,
    ) -> None:
        """`searched` are the realizations to simulate, by default all."""
        super().__init__(loaded.problem.on(searched) if searched else loaded.problem, workers)
        self.on_answer: Callable[[str, bytes, Answer, Answers], None] = lambda *_: None
        self.simulated = 0  # plans, in this attempt
        self.failures: Counter[str] = Counter()
        self.strayed = self.was_cheap = False
        self.quickest_seconds = inf  # that a plan has taken
        if len(journal.earlier.starts):
            self.starts = np.vstack(
                [self.space.project(np.array(journal.earlier.starts)), self.starts]
            )
        self._engine = engine
        self._realizations = [loaded.realizations[n] for n in self._problem.realizations]
        self._journal, self._folder = journal, Folder(journal.file.parent)
        self._last_failure: Failure | None = None
        self._logs = 0
        self._failures_in_a_row = 0
        self._last_success: tuple[Vector, str] | None = None

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        self.was_cheap |= mode == CHEAP
        keys = self.keys(points, mode)
        found = {row: self._journal.replay(mode, key) for row, key in enumerate(keys)}
        answers = {row: answer for row, answer in found.items() if answer}
        if missing := [row for row in found if row not in answers]:
            self._notice_straying()
            fresh = self._simulate(points[missing], [keys[row] for row in missing], mode)
            answers.update((missing[position], answer) for position, answer in fresh.items())
        in_order = [answers[row] for row in found]
        self.failures.update(answer.failure for answer in in_order if answer.failure is not None)
        self._watch_failures(points, mode, in_order, any_fresh=bool(missing))
        f, c, pieces, _ = zip(*in_order, strict=True)
        return Outcomes(np.array(f), np.array(c), np.array(pieces) if len(pieces[0]) else None)

    def breakdown(self, what: str) -> RunError:
        """The error for a simulator that does not work, in the simulator's own words."""
        self._journal.doubt_last_failures()
        failure = self._last_failure or Failure(next(iter(self.failures), ""))
        return RunError(f"{what} {in_its_own_words(failure)}\nMend that, and run it again.")

    def _simulate(self, points: Points, keys: Sequence[bytes], mode: str) -> dict[int, Answer]:
        done = {}
        for group in self._groups(points, mode):
            self._journal.record_simulator(self._engine.version)
            outcomes = self._problem.outcomes(points[list(group)], mode, list(group.values()))
            for (row, answers), answer in zip(group.items(), _answers(outcomes), strict=True):
                if not all(map(isfinite, answer.f + answer.c)):
                    answer = answer._replace(failure=self._keep_log(keys[row], answers).reason)
                self._journal.record(mode, keys[row], points[row], answer)
                self.simulated += 1
                self.on_answer(mode, keys[row], answer, answers)
                done[row] = answer
        return done

    def _groups(self, points: Points, mode: str) -> Iterator[dict[int, Answers]]:
        """Quick simulations are gathered, to be valued together. A slow one comes at once."""
        began = time.monotonic()
        patience = GATHERING_SECONDS if self._engine.name == "builtin" else 0.0
        group = {}
        schedules = self._problem.schedules(points, mode)
        wanted = self._problem.realizations
        for row, answers in self._workers.as_finished(schedules, mode == ACCURATE, (), wanted):
            group[row] = answers
            seconds = time.monotonic() - began
            self.quickest_seconds = min(self.quickest_seconds, seconds)
            ends_a_job = (row + 1) % self.lanes == 0 or row + 1 == len(points)
            if ends_a_job and seconds >= patience:
                yield group
                group = {}
        if group:
            yield group

    def _keep_log(self, key: bytes, answers: Answers) -> Failure:
        names = self._realizations
        failed = [(n, a) for n, a in zip(names, answers, strict=True) if isinstance(a, Failure)]
        realization, failure = failed[0] if failed else ("", Failure("Its value is not finite."))
        # A failure with no log says nothing new after the hundredth.
        if failure.log or self._logs < MOST_LOGS:
            text = f"{realization}: {failure.reason}\n\n{failure.log}"
            file = self._folder.write(f"logs/{sha256(key).hexdigest()[:12]}.log", text)
            if not self._logs:
                log.warning("A simulation failed: %s Its log is %s.", failure.reason, file)
            self._logs += 1
        self._last_failure = failure
        return failure

    def _notice_straying(self) -> None:
        # Only the batch that a kill cut short has gaps, and it is the journal's last.
        if self._journal.unreplayed and not (self.strayed or self._journal.damaged_lines):
            self.strayed = True
            log.warning("%s", STRAYED)

    def _watch_failures(
        self, points: Points, mode: str, answers: list[Answer], any_fresh: bool
    ) -> None:
        """After many failures in a row, try a plan that worked: a licence may have run out."""
        for point, answer in zip(points, answers, strict=True):
            if answer.failure is None:
                self._failures_in_a_row, self._last_success = 0, (point, mode)
            else:
                self._failures_in_a_row += 1
        if any_fresh and self._last_success and self._failures_in_a_row >= SUSPICIOUS_FAILURES:
            point, its_mode = self._last_success
            if not np.isfinite(super().evaluate(point[None], its_mode).f).all():
                raise self.breakdown("Plans that worked before now fail.")
            self._failures_in_a_row = 0


def _answers(outcomes: Outcomes) -> list[Answer]:
    pieces = np.empty((len(outcomes.f), 0)) if outcomes.pieces is None else outcomes.pieces
    return list(map(Answer, outcomes.f.tolist(), outcomes.c.tolist(), pieces))
