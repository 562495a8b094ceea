"""`auto` on ensembles in closed form, whose optima are known."""

from dataclasses import dataclass, field

import numpy as np
import pytest
from support.boxes import Box

from wellwright.optimize.blackbox import ACCURATE, Outcomes, SearchGuide, Space
from wellwright.optimize.ensemble import Ensemble
from wellwright.optimize.search import Search
from wellwright.optimize.statistic import Statistic

MEAN, WORST, ALWAYS = Statistic("mean"), Statistic("worst"), Statistic("best", 1.0)


@dataclass
class EnsembleOf(Box):
    """`values(points, realizations)` gives a row of outputs for each."""

    ensemble: Ensemble | None = None
    pairs: list = field(default_factory=list)

    def evaluate_each(self, points, realizations):
        self.pairs += zip(map(np.ndarray.tobytes, points), realizations.tolist(), strict=True)
        outputs = np.reshape(self.values(points, realizations), (len(points), -1))
        return Outcomes(*np.split(outputs, [self.objectives, self.ensemble.first_piece], axis=1))

    def evaluate(self, points, mode):
        self.asked.append((mode, points))
        return self.truth(points)

    def truth(self, points):
        each = [self.values(points, np.full(len(points), r)) for r in range(self.cost)]
        tables = np.reshape(each, (self.cost, len(points), -1)).transpose(1, 2, 0)
        return self.ensemble.outcomes(tables)


def box_of(values, space, weights, objectives=(MEAN,), limited=False, **options):
    limits = ((ALWAYS,), (0,)) if limited else ()
    ensemble = Ensemble(np.array(weights, dtype=float), objectives, *limits)
    count = len(weights)
    return EnsembleOf(
        values, space, len(objectives), count, 16, count > 1, ensemble=ensemble, **options
    )


def bowls(count, size, scatter=0.1):
    """Each realization has its own lowest point, and an offset that dwarfs what a search gains."""
    rng = np.random.default_rng(0)
    lowest = rng.uniform(0.1, 0.9, size) + scatter * rng.standard_normal((count, size))
    offsets = rng.normal(0, 1, count)
    return lowest, lambda x, r: ((x - lowest[r]) ** 2).sum(axis=1) + offsets[r]


def unit(size, **marks):
    return Space.of(np.zeros(size), np.ones(size), **marks)


def run(box, *budgets):
    return Search(box, budgets=budgets, seed=3).run()


def test_three_plans_worth_of_simulations_finds_the_weighted_mean_of_a_hundred():
    lowest, values = bowls(100, 8)
    weights = np.where(lowest[:, 0] > lowest[:, 0].mean(), 9, 1)
    box = box_of(values, unit(8), weights)
    result = run(box, 290)
    best = np.average(lowest, axis=0, weights=weights)
    assert ((result.best.x - best) ** 2).sum() < 0.03 * ((0.5 - best) ** 2).sum()
    assert result.estimated and not result.best.accurate
    assert result.simulations == len(set(box.pairs)) == len(box.pairs) == 290 and not box.asked


def test_the_worst_case_is_sought_on_the_realization_that_decides_it():
    lowest, values = bowls(30, 4, scatter=0.2)
    box = box_of(lambda x, r: values(x, r) + 9 * (r == 17), unit(4), [1] * 30, (WORST,))
    assert run(box, 130).best.x == pytest.approx(lowest[17].clip(0, 1), abs=0.03)


def test_a_limit_is_met_on_every_realization_by_an_accurate_plan():
    room = np.random.default_rng(1).uniform(1.2, 2.0, 30)

    def values(x, r):
        excess = x.sum(axis=1) / room[r] - 1
        return np.column_stack([((x - 0.9) ** 2).sum(axis=1) + r, excess, excess])

    result = run(box_of(values, unit(4), [1] * 30, limited=True), 300)
    assert result.best.accurate and result.best.feasible and result.simulations <= 300
    assert result.best.x == pytest.approx(np.full(4, room.min() / 4), abs=0.03)


def test_an_ascent_keeps_to_steps_and_away_from_plans_that_fail():
    def values(x, r):
        return np.where(x[:, 0] > 0.7, np.inf, ((x - 0.83) ** 2).sum(axis=1) + r)

    result = run(box_of(values, unit(3, step=[0, 0, 0.2]), [1] * 20), 200)
    assert result.failures and 0.55 < result.best.x[0] <= 0.72 and result.best.x[2] == 0.8


@pytest.mark.parametrize("statistic", [MEAN, WORST, Statistic("worst", 0.3)])
def test_a_race_tries_many_more_plans_and_its_leader_is_no_estimate(statistic):
    _, values = bowls(10, 6)
    space = Space.of(np.zeros(6), np.full(6, 30), integer=True)
    box = box_of(lambda x, r: values(x / 30, r), space, [1] * 10, (statistic,))
    result = run(box, 600)
    assert len(result.x) > 2 * 600 / 10 and len(box.pairs) == result.simulations <= 600
    assert result.best.f == pytest.approx(box.truth(result.best.x[None]).f[0])


def test_a_small_space_ends_on_its_true_optimum_however_its_realizations_disagree():
    table = np.random.default_rng(2).normal(size=(12, 10))
    box = box_of(
        lambda x, r: table[x[:, 0].astype(int), r], Space.of([0], [11], categorical=True), [1] * 10
    )
    assert run(box, 200).best.x == np.argmin(table.mean(axis=1))


def test_a_front_over_an_ensemble_is_accurate_and_reaches_both_ends():
    def values(x, r):
        return np.column_stack([(x**2).sum(axis=1) + r, ((1 - x) ** 2).sum(axis=1) - r])

    box = box_of(values, unit(3), [1] * 10, (MEAN, WORST))
    front = run(box, 320).front
    assert all(each.accurate for each in front) and {mode for mode, _ in box.asked} == {ACCURATE}
    assert front[0].x.max() < 0.1 and front[-1].x.min() > 0.9


def test_a_larger_budget_first_repeats_the_smaller_one():
    short, long = (box_of(bowls(20, 3)[1], unit(3), [1] * 20) for _ in range(2))
    run(short, 70)
    assert run(long, 70, 110).simulations == 110 and long.pairs[:70] == short.pairs


def test_more_periods_give_no_worse_a_plan():
    wanted = 0.5 + 0.35 * np.sin(np.outer([2, 3, 5], np.linspace(0, 1, 32)) + 1)

    def best(periods):
        def values(x, _):
            controls = np.repeat(x.reshape(len(x), 3, periods), 32 // periods, axis=2)
            return ((controls - wanted) ** 2).mean(axis=(1, 2))

        guide = SearchGuide(series=tuple(np.arange(3 * periods).reshape(3, -1)))
        return run(box_of(values, unit(3 * periods), [1], guide=guide), 200).best.f[0]

    four_at_best = wanted.reshape(3, 4, -1).var(axis=2).mean()
    assert best(32) < four_at_best <= best(4)
