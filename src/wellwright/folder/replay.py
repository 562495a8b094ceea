"""The black box of a run: answers come from the journal if it has them, and go into it if not."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.errors import RunError
from wellwright.folder.folder import Folder
from wellwright.folder.journal import Answer, Journal, on_one
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Indices, Outcomes, Points, Vector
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


class _Question(NamedTuple):
    point: Vector
    key: bytes
    realization: int | None  # None for all
    mode: str

    @property
    def label(self) -> str:
        """Its mode in the journal."""
        return self.mode if self.realization is None else on_one(self.realization)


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
        self._last_success: _Question | None = None

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        return self._answer(points, mode, None)

    def evaluate_each(self, points: Points, realizations: Indices) -> Outcomes:
        return self._answer(points, CHEAP, realizations)

    def _answer(self, points: Points, mode: str, each: Indices | None) -> Outcomes:
        self.was_cheap |= mode == CHEAP
        places = [None] * len(points) if each is None else each.tolist()
        keys = self.keys(points, mode)
        questions = [_Question(*q, mode) for q in zip(points, keys, places, strict=True)]
        found = {row: self._journal.replay(q.label, q.key) for row, q in enumerate(questions)}
        answers = {row: answer for row, answer in found.items() if answer}
        if missing := [row for row in found if row not in answers]:
            self._notice_straying()
            fresh = self._simulate([questions[row] for row in missing])
            answers.update((missing[position], answer) for position, answer in fresh.items())
        in_order = [answers[row] for row in found]
        self.failures.update(answer.failure for answer in in_order if answer.failure is not None)
        self._watch_failures(questions, in_order, any_fresh=bool(missing))
        f, c, pieces, _ = zip(*in_order, strict=True)
        return Outcomes(np.array(f), np.array(c), np.array(pieces) if len(pieces[0]) else None)

    def breakdown(self, what: str) -> RunError:
        """The error for a simulator that does not work, in the simulator's own words."""
        self._journal.doubt_last_failures()
        failure = self._last_failure or Failure(next(iter(self.failures), ""))
        return RunError(f"{what} {in_its_own_words(failure)}\nMend that, and run it again.")

    def _simulate(self, questions: list[_Question]) -> dict[int, Answer]:
        """The questions are of one kind."""
        done, points = {}, np.array([question.point for question in questions])
        problem, (*_, realization, mode) = self._problem, questions[0]
        places = np.array([question.realization for question in questions])
        if realization is None:
            schedules, wanted = problem.schedules(points, mode), problem.realizations
            finished = self._workers.as_finished(schedules, mode == ACCURATE, (), wanted)
        else:
            pairs = self._pairs(points, places)
            finished = ((row, [a]) for row, a in self._workers.each_as_finished(pairs, False))
        for group in self._groups(finished, len(points)):
            self._journal.record_simulator(self._engine.version)
            rows, volumes = list(group), list(group.values())
            if realization is None:
                outcomes = problem.outcomes(points[rows], mode, volumes)
            else:
                outcomes = self._outcomes_each(points[rows], places[rows], volumes)
            for (row, answers), answer in zip(group.items(), _answers(outcomes), strict=True):
                question = questions[row]
                if not all(map(isfinite, answer.f + answer.c)):
                    answer = answer._replace(failure=self._keep_log(question, answers).reason)
                self._journal.record(question.label, question.key, question.point, answer)
                self.simulated += 1
                self.on_answer(question.label, question.key, answer, answers)
                done[row] = answer
        return done

    def _groups(
        self, finished: Iterator[tuple[int, Answers]], count: int
    ) -> Iterator[dict[int, Answers]]:
        """Quick simulations are gathered, to be valued together. A slow one comes at once."""
        began = time.monotonic()
        patience = GATHERING_SECONDS if self._engine.name == "builtin" else 0.0
        group = {}
        for row, answers in finished:
            group[row] = answers
            seconds = time.monotonic() - began
            self.quickest_seconds = min(self.quickest_seconds, seconds)
            ends_a_job = (row + 1) % self.lanes == 0 or row + 1 == count
            if ends_a_job and seconds >= patience:
                yield group
                group = {}
        if group:
            yield group

    def _keep_log(self, question: _Question, answers: Answers) -> Failure:
        names, key = self._realizations, question.key
        if question.realization is not None:
            names, key = [names[question.realization]], key + question.label.encode()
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
        self, questions: list[_Question], answers: list[Answer], any_fresh: bool
    ) -> None:
        """After many failures in a row, try a plan that worked: a licence may have run out."""
        for question, answer in zip(questions, answers, strict=True):
            if answer.failure is None:
                self._failures_in_a_row, self._last_success = 0, question
            else:
                self._failures_in_a_row += 1
        if any_fresh and self._last_success and self._failures_in_a_row >= SUSPICIOUS_FAILURES:
            point, _, realization, mode = self._last_success
            if realization is None:
                again = super().evaluate(point[None], mode)
            else:
                again = super().evaluate_each(point[None], np.array([realization]))
            if not np.isfinite(again.f).all():
                raise self.breakdown("Plans that worked before now fail.")
            self._failures_in_a_row = 0


def _answers(outcomes: Outcomes) -> list[Answer]:
    pieces = np.empty((len(outcomes.f), 0)) if outcomes.pieces is None else outcomes.pieces
    return list(map(Answer, outcomes.f.tolist(), outcomes.c.tolist(), pieces))
