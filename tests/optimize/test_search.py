"""Promises that the driver keeps for every method."""

from dataclasses import replace

import numpy as np
import pytest
from support.boxes import EVERY_METHOD, SINGLE, Box, bowl, workshop

from wellwright.errors import InputError
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Space
from wellwright.optimize.result import STOP_REASONS, EveryPointFailedError
from wellwright.optimize.search import Search
from wellwright.optimize.settings import METHODS, setting_faults

every_method = pytest.mark.parametrize(("method", "objectives"), EVERY_METHOD)


def run(box, method, *budgets, seed=1, **settings):
    return Search(box, method, settings, budgets=budgets, seed=seed).run()


def test_the_tests_cover_every_method():
    listed = {(name, count) for name, method in METHODS.items() for count in method.objectives}
    assert listed == set(EVERY_METHOD)


@every_method
def test_no_point_is_out_of_bounds_rejected_or_evaluated_twice(method, objectives):
    box = workshop(objectives)
    run(box, method, 500)
    assert len(set(box.questions())) == len(box.questions())
    for mode, points in box.asked:
        whole = box.space.integer & ~(box.space.relaxable & (mode == "well-index"))
        assert ((points >= box.space.lower) & (points <= box.space.upper)).all()
        assert (points[:, whole] == np.rint(points[:, whole])).all()
        assert not box.rejects(points).any()


@every_method
@pytest.mark.parametrize("points", [1, 2, 5, 20, 101, 230])
def test_a_search_keeps_to_its_budget_and_ends_on_an_accurate_point(method, objectives, points):
    box = workshop(objectives, cost=3)
    result = run(box, method, 3 * points + 2)
    assert result.simulations == 3 * len(box.questions()) <= 3 * points
    assert result.batches == len(box.asked) == len(result.history)
    assert result.stop_reason in STOP_REASONS
    f, c = box.values(result.best.x[None], ACCURATE)
    assert result.best.accurate
    assert result.best.f == pytest.approx(f[0])
    assert result.best.feasible == (c <= 0).all()


@every_method
@pytest.mark.parametrize("budgets", [(20, 150, 300), (200, 400)])
def test_a_longer_budget_replays_the_shorter_run_and_goes_on(method, objectives, budgets):
    short, long = workshop(objectives), workshop(objectives)
    before, after = run(short, method, *budgets[:-1]), run(long, method, *budgets)
    assert long.questions()[: before.simulations] == short.questions()
    assert before.simulations < after.simulations <= budgets[-1]
    assert len(set(long.questions())) == after.simulations
    if objectives == 1:
        assert (after.best.violation, after.best.f[0]) <= (before.best.violation, before.best.f[0])


def test_another_seed_asks_other_questions():
    first, second = workshop(), workshop()
    run(first, "auto", 50, seed=1)
    run(second, "auto", 50, seed=2)
    assert first.questions() != second.questions()


@pytest.mark.parametrize("method", ["auto", "mads", "pso", "pso-mads"])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_ending_gives_up_little_to_keep_the_accurate_limits(method, seed):
    box = workshop()
    result = run(box, method, 1500, seed=seed)
    feasible = result.x[(result.c <= 0).all(axis=1)]
    cheap_best = feasible[np.argmin(box.values(feasible, CHEAP)[0])]
    f, c = box.values(cheap_best[None], ACCURATE)
    assert c.max() > 0.005, "the test needs a cheap optimum that is outside"
    assert result.best.feasible
    assert result.best.f[0] < 0.993 * f[0, 0]


@pytest.mark.parametrize("method", ["auto", "bipsomads", "weighted"])
def test_a_front_holds_only_accurate_feasible_points_and_the_compromise(method):
    box = workshop(2)
    result = run(box, method, 1000)
    f, c = box.values(np.array([point.x for point in result.front]), ACCURATE)
    assert len(f) > 10
    assert np.array([point.f for point in result.front]) == pytest.approx(f)
    assert (c <= 0).all()
    assert (np.diff(f, axis=0) * [1, -1] > 0).all()
    distances = np.linalg.norm((f - f.min(axis=0)) / np.ptp(f, axis=0), axis=1)
    assert result.best.f == pytest.approx(f[np.argmin(distances)])


def test_a_box_with_one_accuracy_is_never_asked_for_cheap_points():
    box = workshop(approximate=False)
    assert run(box, "pso-mads", 300).simulations == 300
    assert {mode for mode, _ in box.asked} == {ACCURATE}


def test_points_with_one_key_are_paid_for_once():
    box = bowl(2, integer=[True, False])
    box.keys = lambda points, mode: [point[:1].tobytes() for point in points]
    assert run(box, "pso", 1000).simulations == 11


@pytest.mark.parametrize("method", SINGLE)
def test_a_small_space_is_finished_long_before_the_budget(method):
    box = bowl(1, integer=True)
    result = run(box, method, 10**6)
    assert result.best.x == [0]
    assert result.stop_reason in ("stalled", "converged", "complete")


@every_method
def test_a_space_with_no_decisions_evaluates_its_start(method, objectives):
    box = Box(lambda x, mode: ([[7.0] * objectives], []), Space.of([], []), objectives)
    result = run(replace(box, approximate=True), method, 500)
    assert (result.best.f[0], result.best.accurate, result.stop_reason) == (7, True, "complete")


@every_method
def test_a_screen_that_rejects_everything_ends_the_search(method, objectives):
    box = workshop(objectives, rejects=lambda x: 1 + x[:, 0])
    result = run(box, method, 500, **({} if method in ("auto", "mads") else {"swarm_size": 5}))
    assert (result.best, result.simulations) == (None, 0)
    assert result.closest_rejected[0] < 0.5


@pytest.mark.parametrize("method", ["auto", "mads", "pso-mads"])
def test_rejected_points_lead_the_way_to_a_tiny_admitted_region(method):
    box = replace(bowl(6), rejects=lambda x: np.maximum(np.linalg.norm(x - 3, axis=1) - 0.5, 0))
    assert run(box, method, 100).best.feasible


def test_the_search_stops_when_the_start_and_the_next_batch_fail():
    box = replace(bowl(3), values=lambda x, mode: (np.full(len(x), np.nan), []))
    with pytest.raises(EveryPointFailedError):
        run(box, "auto", 1000)
    assert len(box.asked) == 2


def test_an_interrupted_search_gives_its_best_so_far():
    def interrupt(progress):
        if progress.batches == 6:
            raise KeyboardInterrupt

    search = Search(workshop(), "pso", budgets=[5000], on_batch=interrupt)
    with pytest.raises(KeyboardInterrupt):
        search.run()
    result = search.result()
    assert (result.stop_reason, result.best.accurate) == ("interrupted", False)
    assert result.best.f[0] == result.history[-1].f[0] == result.f[result.c.max(axis=1) <= 0].min()


def test_when_the_time_is_up_the_search_still_ends_on_an_accurate_point():
    result = Search(workshop(), "pso", budgets=[10**6], minutes=1e-9).run()
    assert (result.stop_reason, result.best.accurate) == ("minutes", True)
    assert result.simulations < 200


def test_the_batch_size_is_a_setting():
    box = bowl(5)
    run(box, "auto", 2000, batch=200)
    assert np.median([len(points) for _, points in box.asked]) > 190


def test_the_final_filter_holds_every_infeasible_point_that_none_dominates():
    result = run(workshop(), "pso-mads", 800)
    h, f = np.linalg.norm(np.maximum(result.c, 0), axis=1), result.f[:, 0]
    dominated = ((h[:, None] > h) & (f[:, None] >= f) | (h[:, None] >= h) & (f[:, None] > f)).any(1)
    assert sorted(point.f[0] for point in result.filter) == sorted({*f[~dominated & (h > 0)]})


def test_every_fault_in_the_settings_is_listed_with_its_key():
    settings = {"swarmsize": 10, "first_mesh": 2, "inner": "ga", "extended_stencil": "no"}
    faults = dict(setting_faults("bipsomads", settings | {"runs": 2.5}, objectives=1))
    assert [*faults] == ["method", *settings, "runs"]
    assert "Did you mean swarm_size?" in faults["swarmsize"]
    assert "Did you mean pso-mads?" in setting_faults("psomads", {}, 1)[0][1]


def test_a_budget_below_the_cost_of_one_point_is_refused():
    with pytest.raises(InputError, match="one point takes 10"):
        run(workshop(cost=10), "auto", 9)
