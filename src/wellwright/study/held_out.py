"""The best plan on the realizations that the search saw, and on those that were kept from it."""

from collections.abc import Iterator, Sequence

from wellwright.case.loaded import LoadedCase
from wellwright.field.plan import Plan
from wellwright.folder.summary import Subset
from wellwright.folder.writing import ReportedPlan
from wellwright.study.selection import ReportedPlans
from wellwright.wording import as_reported


def subsets(
    loaded: LoadedCase, plans: ReportedPlans, best: ReportedPlan
) -> tuple[Subset | None, Subset | None]:
    """The searched, then the held out. Neither if none is held out, or the plan failed."""
    if not plans.held_out or best.summary.problem:
        return None, None
    searched = _subset(loaded, plans, best.plan, plans.searched)
    return searched, _subset(loaded, plans, best.plan, plans.held_out)


def on_held_out(searched: Subset | None, held_out: Subset | None) -> Iterator[str]:
    if searched and held_out and searched.feasible and not held_out.feasible:
        yield (
            "The plan meets the limits on the realizations that the search saw, but not on those "
            "that were held out. Tighten the limits, or hold out fewer."
        )


def _subset(loaded: LoadedCase, plans: ReportedPlans, best: Plan, places: Sequence[int]) -> Subset:
    problem, names = loaded.problem.on(places), [o.name for o in loaded.case.objectives]

    def figures(plan: Plan) -> tuple[dict[str, float], bool]:
        answers = plans.answers(plan)
        found = answers and problem.valuation(plan, [answers[place] for place in places])
        if not (found and found.value):
            return {}, False
        scores = found.value.objectives[0].tolist()
        return as_reported(names, scores), all(reading.met for reading in found.readings)

    objectives, feasible = figures(best)
    return Subset(
        realizations=tuple(loaded.realizations[place] for place in places),
        objectives=objectives,
        baseline=figures(loaded.problem.baseline)[0] or None,
        feasible=feasible,
    )
