"""The figures of a case's start plan, with no search and no folder."""

import time

from wellwright.folder.summarize import summarize, summarize_plan
from wellwright.folder.summary import Summary
from wellwright.progress import waiting
from wellwright.study.study import Study
from wellwright.workers.failures import volumes_or_error


def evaluate_start(study: Study) -> Summary:
    began = time.monotonic()
    plan = study.problem.plan(study.problem.starts[0])
    with waiting("Simulating"):
        (answers,) = study.workers.simulate([study.problem.schedule(plan)], True)
    for answer in answers:
        volumes_or_error(answer, "The start plan failed.")
    return summarize(
        study.loaded,
        study.choice,
        summarize_plan(study.loaded, plan, answers)[0],
        simulations=len(answers),
        batches=1,
        seconds=round(time.monotonic() - began, 2),
        stop_reason="evaluated",
        notes=tuple(study.loaded.notes),
    )
