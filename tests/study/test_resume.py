"""One seed gives one plan, however the run is broken up or spread out."""

import random
import time

import psutil
import pytest
from support.runs import (
    OPTIONAL_WELLS,
    evaluations,
    finish,
    journal_size,
    optimize,
    outcome,
    result,
    start,
    wait_until,
    write_case,
)

from wellwright.optimize.settings import METHODS


def plans(out):
    return sorted((entry["mode"], entry["key"]) for entry in evaluations(out))


def cut_short(out, share, copy):
    """A folder as a kill leaves it when that share of the journal's bytes is written."""
    journal = (out / "journal.jsonl").read_bytes()
    copy.mkdir()
    (copy / "journal.jsonl").write_bytes(journal[: int(share * len(journal))])
    return copy


@pytest.mark.parametrize(
    ("method", "objectives"), [(name, n) for name in METHODS for n in METHODS[name].objectives]
)
def test_a_resumed_run_ends_on_the_same_plan(tmp_path, method, objectives):
    maximize = "npv" if objectives == 1 else "[npv, oil]"
    case, unbroken = write_case(tmp_path, wells=OPTIONAL_WELLS, maximize=maximize), tmp_path / "a"
    optimize(case, unbroken, method=method, budget=300)
    for share in (0.4, 0.97):
        resumed = cut_short(unbroken, share, tmp_path / str(share))
        optimize(case, resumed, method=method, budget=300)
        assert outcome(resumed) == outcome(unbroken)
        assert plans(resumed) == plans(unbroken)


def test_one_seed_gives_one_plan_on_any_number_of_workers(tmp_path):
    case = write_case(tmp_path)
    for workers in (1, 2):
        optimize(case, tmp_path / f"on-{workers}", workers=workers, budget=200, seed=5)
    optimize(case, tmp_path / "other", budget=200, seed=6)
    assert outcome(tmp_path / "on-1") == outcome(tmp_path / "on-2")
    assert plans(tmp_path / "on-1") != plans(tmp_path / "other")


def test_a_larger_budget_goes_on_and_can_be_resumed_in_its_turn(tmp_path):
    case, out = write_case(tmp_path), tmp_path / "out"
    short = optimize(case, out, budget=150)
    earlier = evaluations(out)
    longer = optimize(case, out, budget=400)
    assert evaluations(out)[: len(earlier)] == earlier
    assert 150 < len(set(plans(out))) == len(plans(out)) == longer.simulations <= 400
    assert longer.objectives["npv"] >= short.objectives["npv"]
    optimize(case, cut_short(out, 0.7, tmp_path / "cut"), budget=400)
    assert outcome(tmp_path / "cut") == outcome(out)


def test_a_smaller_budget_loses_nothing_that_is_already_paid_for(tmp_path):
    case, out = write_case(tmp_path), tmp_path / "out"
    optimize(case, out, budget=200)
    before = outcome(out)
    optimize(case, out, budget=50)
    assert outcome(out) == before


def test_a_search_that_leaves_its_journal_says_so_and_still_gives_true_figures(tmp_path):
    case = write_case(tmp_path)
    optimize(case, tmp_path / "one", seed=1)
    optimize(case, tmp_path / "two", seed=2)
    header = (tmp_path / "one" / "journal.jsonl").read_bytes().splitlines(keepends=True)[:1]
    others = (tmp_path / "two" / "journal.jsonl").read_bytes().splitlines(keepends=True)[1:]
    (tmp_path / "mixed").mkdir()
    (tmp_path / "mixed" / "journal.jsonl").write_bytes(b"".join(header + others))
    mixed = optimize(case, tmp_path / "mixed", seed=1)
    assert "left the path" in mixed.notes[-1]
    assert mixed.objectives == result(tmp_path / "one")["objectives"]


def test_a_run_killed_at_twenty_random_moments_ends_on_the_same_plan(tmp_path):
    case, unbroken, out = write_case(tmp_path), tmp_path / "unbroken", tmp_path / "out"
    optimize(case, unbroken, method="pso", budget=4000)
    arguments = ("run", case, "--out", out, "--method", "pso", "--budget", 4000)
    rng = random.Random(1)
    for size in sorted(rng.sample(range(journal_size(unbroken) * 3 // 4), 20)):
        size, process = max(size, journal_size(out)), start(*arguments)
        wait_until(lambda size=size: journal_size(out) > size, process)
        time.sleep(rng.uniform(0, 0.01))
        process.kill()
        assert finish(process).status != 0
    assert finish(start(*arguments)).status == 0
    assert outcome(out) == outcome(unbroken)
    assert plans(out) == plans(unbroken)
    assert (out / "PLAN.DATA").read_bytes() == (unbroken / "PLAN.DATA").read_bytes()
    assert not list(out.rglob("*partial"))


def test_a_run_on_a_cluster_that_loses_a_worker_ends_on_the_same_plan(tmp_path):
    distributed = pytest.importorskip("distributed")
    case, alone, out = write_case(tmp_path), tmp_path / "alone", tmp_path / "out"
    optimize(case, alone, method="pso", budget=1000)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        address = cluster.scheduler_address
        process = start(
            "run", case, "--out", out, "--method", "pso", "--budget", 1000, "--scheduler", address
        )
        wait_until(lambda: journal_size(out) > journal_size(alone) / 4, process)
        psutil.Process(cluster.workers[0].pid).kill()
        assert journal_size(out) < journal_size(alone)
        assert finish(process).status == 0
    assert outcome(out) == outcome(alone)
