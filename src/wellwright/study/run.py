"""One search in one folder: begun or resumed, written as it goes, and safe to stop."""

import logging
import time
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from math import ceil, isfinite
from pathlib import Path

from wellwright.case.loaded import SearchSpec
from wellwright.folder import reading
from wellwright.folder.folder import Folder
from wellwright.folder.identity import VERSION, begin_or_resume, fingerprint
from wellwright.folder.journal import Answer, Journal, SimulatorChangedError, open_journal
from wellwright.folder.replay import STRAYED, JournalledBox
from wellwright.folder.summarize import summarize, unit_labels
from wellwright.folder.summary import LeftOut, LimitPrice, Summary
from wellwright.folder.writing import RunWriter, Selection, ranked
from wellwright.optimize.result import STOP_REASONS, EveryPointFailedError, Progress, SearchResult
from wellwright.optimize.search import Search
from wellwright.progress import PeriodicTask, ProgressMeter, waiting
from wellwright.simulators.engine import watcher
from wellwright.study.contributions import left_out
from wellwright.study.held_out import on_held_out, subsets
from wellwright.study.runnable import require_runnable
from wellwright.study.selection import ReportedPlans, limit_prices, select
from wellwright.study.study import Study
from wellwright.study.warm_start import begin_from, starts_from
from wellwright.wording import amount, sense
from wellwright.workers.pool import Answers

RUNNING, INTERRUPTED = "running", "interrupted"
PROVISIONAL = (
    "These figures come from the search's longer time steps. "
    "Accurate ones replace them when the run ends."
)
CARRIED_OVER = (
    "The first {:,} simulations ran under {}. Their best plans were simulated again, and no figure "
    "here comes from them. A larger budget lets the search go on from those plans."
)

_QUICK_SECONDS, _BATCHES_BEFORE_A_REPORT = 60.0, 5
_QUICK_PASS_SECONDS, _PASSES_BEFORE_A_REPORT = 2.0, 20

log = logging.getLogger(__name__)


def run_search(
    study: Study, spec: SearchSpec, out: Path, is_trial: bool = False, source: Path | None = None
) -> Summary:
    """On KeyboardInterrupt the best so far is written before the interrupt goes on its way.

    `source` is a plan or a run folder to start from. A trial is of the method alone: its plan is
    not tidied, and nothing is simulated for maps or for each well's contribution.
    """
    folder = Folder(out)
    starts = None if source is None else starts_from(source, study.loaded, spec.budget)
    if not (out / reading.JOURNAL).exists():
        folder.refuse_strangers(reading.FILES, reading.FOLDERS)
    with open_journal(out / reading.JOURNAL) as journal:
        task = {"method": spec.method, "seed": spec.seed, **spec.settings}
        task |= {"objective": "a Python function"} if study.objective else {}
        while True:
            begin_or_resume(journal, study.loaded, study.choice, task)
            if starts is not None:
                begin_from(journal, starts)
            if study.objective:
                study.objective.begin_or_resume(folder, resumes=journal.evaluations > 0)
            folder.sweep()
            plans = ReportedPlans(study, out, fingerprint(journal), spec.seed)
            with suppress(SimulatorChangedError):
                return _Attempt(study, spec, journal, plans, is_trial).run()


def budgets_after(earlier: list[int], budget: int, spent: int) -> list[int]:
    """The budgets to replay. A smaller one than before holds unless it is already overspent."""
    if earlier and budget < min(earlier[-1], spent):
        log.warning("This run is past a budget of %d, so it keeps its %d.", budget, earlier[-1])
        return earlier
    return [*(smaller for smaller in earlier if smaller < budget), budget]


class _Attempt:
    """A run from one start of the program until it ends or is stopped."""

    def __init__(
        self,
        study: Study,
        spec: SearchSpec,
        journal: Journal,
        plans: ReportedPlans,
        is_trial: bool,
    ) -> None:
        self.study, self.spec, self.journal = study, spec, journal
        self.plans, self.is_trial = plans, is_trial
        folder = Folder(journal.file.parent)
        self.writer = RunWriter(study.loaded, study.engine, folder)
        if study.problem.decides_paths and spec.method == "auto":
            with waiting("Finding the remaining oil"):
                study.problem.remaining_oil = plans.remaining_oil()
        self.box = JournalledBox(study.loaded, study.choice, study.workers, journal, plans.searched)
        self.box.on_answer = self.after_answer
        # What was spent before a change of simulator counts, but its best plans are always tried.
        self.earlier, since = journal.simulations(self.box.cost)
        least = len(self.box.starts) * self.box.cost if self.earlier else 0
        # A ranking needs a new figure for every combination, and so the whole budget.
        used = 0 if spec.method == "exhaustive" else self.earlier
        spent = self.earlier + since
        budgets = budgets_after(journal.budgets, spec.budget, spent)
        self.search = Search(
            self.box,
            spec.method,
            spec.settings,
            budgets=[max(budget - used, least) for budget in budgets],
            seed=spec.seed,
            minutes=spec.minutes,
            on_batch=self.after_batch,
        )
        journal.record_budgets(budgets)
        self.has_result = journal.evaluations > 0 and (folder.path / reading.RESULT).is_file()
        self.meter = ProgressMeter(budgets[-1], spec.minutes and 60 * spec.minutes)
        self.simulations = self.earlier
        self.selecting, self.writing = PeriodicTask(), PeriodicTask()
        self.selection: Selection | None = None
        self.began = time.monotonic()
        self.pass_seconds = 0.0  # that the start plan took on every realization
        self.selected_after = 0  # simulations
        if spent:
            log.info("Resuming %s after %s simulations.", folder.path, f"{spent:,}")

    def run(self) -> Summary:
        context = copy_context()
        context.run(watcher.set, self.meter.show_share)
        if self.study.problem.cost > 1 and not self.journal.evaluations:
            self.try_every_realization()
        try:
            return self.conclude(context.run(self.search.run))
        except EveryPointFailedError:
            raise self.box.breakdown("Every simulation failed.") from None
        except KeyboardInterrupt:
            with suppress(SimulatorChangedError):
                self.on_interrupt()
            raise

    def try_every_realization(self) -> None:
        """With the start plan, whose accurate volumes the report needs in any case."""
        began = time.monotonic()
        with waiting("Simulating the start plan on every realization"):
            require_runnable(self.study, self.plans.simulate_start(not self.is_trial))
        self.began = time.monotonic()
        self.pass_seconds = self.began - began

    def conclude(self, result: SearchResult) -> Summary:
        with waiting("Preparing the results"):
            selection = self.select(result) if result.best or not result.failures else None
            if selection is None or (result.best and selection.best.summary.problem):
                which = "accurate simulation" if len(result.f) else "simulation"
                raise self.box.breakdown(f"Every {which} failed.")
            without = () if self.is_trial else left_out(self.study, selection, self.plans.folder)
            return self.write(result, selection, result.stop_reason, without)

    def on_interrupt(self) -> None:
        self.study.stop_workers(self.box.quickest_seconds)
        # A queue's signal reaches the simulators too.
        self.journal.doubt_last_failures()
        if not self.behind_the_folder():
            with waiting("Writing the best plan so far"):
                result = self.search.result()
                if selection := self.select(result) or self.selection:
                    self.write(result, selection, INTERRUPTED)

    def after_answer(self, mode: str, key: bytes, answer: Answer, answers: Answers) -> None:
        self.plans.offer(mode, key, answer, answers)
        if answer.failure and key in self.box.keys(self.study.problem.starts, mode):
            log.warning("The start plan failed, and the search goes on.")
        self.simulations += len(answers)
        self.meter.show(self.simulations)

    def can_afford_a_report(self) -> bool:
        """The first one simulates the plan for its maps, and the baseline. Where a simulation takes
        minutes, the search comes first."""
        cost = self.box.quickest_seconds  # infinite until something has been simulated
        waited = time.monotonic() - self.began
        if self.search.estimates:
            # Its batches are much smaller than a pass over every realization.
            workers = self.study.workers
            calls = max(len(set(workers.lane_groups)), self.box.cost / self.box.lanes)
            cost = max(cost * ceil(calls / workers.count), self.pass_seconds)
            return cost < _QUICK_PASS_SECONDS or waited > _PASSES_BEFORE_A_REPORT * cost
        return cost < _QUICK_SECONDS or waited > _BATCHES_BEFORE_A_REPORT * cost

    def after_batch(self, progress: Progress) -> None:
        self.simulations = self.earlier + progress.simulations
        self.meter.state = self.state_of(progress)
        self.meter.show(self.simulations, replayed=not self.box.simulated)
        if self.writing.due and self.can_afford_a_report() and not self.behind_the_folder():
            result = self.search.result()
            # A new plan takes accurate simulations, so it is shown less often than the convergence.
            if self.selecting.due or self.selection is None:
                with self.selecting:
                    self.select(result, patient=result.estimated)
            if self.selection:
                with self.writing:
                    self.write(result, self.selection, RUNNING)

    def behind_the_folder(self) -> bool:
        """Halfway through a replay, the folder holds a better plan than the search does."""
        return self.has_result and not self.box.simulated

    def select(self, result: SearchResult, patient: bool = False) -> Selection | None:
        if found := select(
            self.study, self.plans, result, self.is_trial, self.box.starts[0], patient
        ):
            self.selection, self.selected_after = found, result.simulations
        return found

    def write(
        self,
        result: SearchResult,
        selection: Selection,
        stop_reason: str,
        without: tuple[LeftOut, ...] = (),
    ) -> Summary:
        best, start, baseline, front = selection
        searched, held_out = subsets(self.study.loaded, self.plans, best)
        notes = (*self.notes(result, selection), *on_held_out(searched, held_out))
        result = (
            replace(
                result,
                simulations=self.earlier + result.simulations,
                history=tuple(
                    s._replace(simulations=self.earlier + s.simulations) for s in result.history
                ),
            )
            if self.earlier
            else result
        )
        plans = tuple(plan.summary for plan in front)
        if stop_reason != RUNNING:
            plans = self.writer.export_front(front)
        sensitivity = self.prices(result, selection)
        self.journal.record_simulator(self.study.choice.version)
        self.journal.sync()
        summary = summarize(
            self.study.loaded,
            self.study.choice,
            best.summary,
            baseline and baseline.summary,
            engine_version=self.journal.simulator or None,
            simulations=result.simulations,
            batches=result.batches,
            seconds=round(self.journal.seconds, 2),
            stop_reason=stop_reason,
            stop_message=STOP_REASONS.get(stop_reason, "The search is still going."),
            failures=result.failures,
            failure_reasons=dict(self.box.failures.most_common(20)),
            rejections=result.rejections,
            start=start and start.summary,
            held_out=held_out,
            searched=searched,
            front=plans if self.box.objectives > 1 else None,
            compromise=next((n for n, p in enumerate(plans) if p.id == best.summary.id), None),
            left_out=without or None,
            sensitivity=sensitivity,
            ranking=tuple(ranked(self.study.loaded, entry) for entry in result.ranking) or None,
            objective=self.study.objective and self.study.objective.name,
            method=self.spec.method,
            seed=self.spec.seed,
            budget=self.journal.budgets[-1],
            notes=notes,
        )
        self.writer.store(summary, selection, result)
        self.study.tell(note for note in summary.notes if note not in notes)
        return summary

    def prices(self, result: SearchResult, selection: Selection) -> tuple[LimitPrice, ...]:
        leader = (selection.front[0] if selection.front else selection.best).summary
        if not leader.feasible or result.stop_reason == INTERRUPTED:
            return ()
        rough = self.box.was_cheap or bool(self.plans.held_out)
        return limit_prices(self.study, result, leader, rough)

    def notes(self, result: SearchResult, selection: Selection) -> tuple[str, ...]:
        notes = [self.study.objective.note] if self.study.objective else []
        if not selection.best.summary.accurate:
            notes.append(PROVISIONAL)
        if self.selected_after < result.simulations:
            when = self.earlier + self.selected_after
            notes.append(f"This plan was the best as of simulation {when:,}.")
        if self.earlier:
            notes.append(CARRIED_OVER.format(self.earlier, self.journal.earlier.reason))
        if self.box.strayed:
            notes.append(STRAYED)
        if self.journal.version != VERSION:
            notes.append(f"This run began under Wellwright {self.journal.version}.")
        return tuple(notes)

    def state_of(self, progress: Progress) -> str:
        if not isfinite(progress.f[0]):
            return "no plan yet"
        units = unit_labels(self.study.problem.grid.units)
        values = " and ".join(
            f"{objective.name} {amount(objective.name, -f * sense(objective.name), units)}"
            for objective, f in zip(self.study.loaded.case.objectives, progress.f, strict=True)
        )
        standing = "estimated" if self.search.estimates else "best"
        return f"{standing} {values}, violation {progress.violation:.2g}"
