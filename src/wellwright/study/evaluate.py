"""The figures of a case's start plan, with no search and no folder."""

import time

from wellwright.folder.summarize import summarize, summarize_plan
from wellwright.folder.summary import Summary
from wellwright.progress import waiting
from wellwright.study.study import Study
from wellwright.workers.failures import volumes_or_error


def evaluate_start(study: Study) -> Summary:
    began = time.monotonic()
    loaded, problem = study.loaded, study.problem
    plan = problem.plan(problem.starts[0])
    with waiting("Simulating"):
        # A plan that changes nothing is its own baseline.
        alike = problem.schedule(plan) == problem.schedule(problem.baseline)
        answers = study.simulate([plan] if alike else [plan, problem.baseline])
    for answer in answers[0]:
        volumes_or_error(answer, "The start plan failed.")
    summary = summarize(
        loaded,
        study.choice,
        summarize_plan(loaded, plan, answers[0])[0],
        summarize_plan(loaded, problem.baseline, answers[-1])[0],
        simulations=len(answers[0]),
        batches=1,
        seconds=round(time.monotonic() - began, 2),
        stop_reason="evaluated",
    )
    study.tell(summary.notes)
    return summary
