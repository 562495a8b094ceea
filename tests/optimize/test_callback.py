import numpy as np
import pytest

from wellwright.optimize.functions import minimize, pareto

BOUNDS = [(-1, 2)] * 3


@pytest.mark.parametrize("method", ["auto", "mads", "pso-mads", "sequential"])
def test_the_callback_sees_the_best_after_each_batch_and_changes_nothing(method):
    batches, seen = [], []

    def fun(x):
        batches.append((x**2).sum(axis=1))
        return batches[-1]

    def callback(best):
        seen.append((best.nfev, best.fun, best.x @ best.x))
        best.x[:] = 7

    best = minimize(fun, BOUNDS, method=method, budget=150, vectorized=True, callback=callback)
    counts, values, squares = zip(*seen, strict=True)
    assert [*counts] == np.cumsum([len(batch) for batch in batches]).tolist()
    assert [*values] == np.minimum.accumulate([batch.min() for batch in batches]).tolist()
    assert squares == pytest.approx(values)
    assert np.array_equal(best.x, minimize(fun, BOUNDS, None, None, method, 150, vectorized=True).x)


@pytest.mark.parametrize("bounds", [BOUNDS, [(-1e9, 1e9)] * 3])
def test_a_true_answer_stops_the_search_at_once(bounds):
    calls, counts = [], []

    def callback(best):
        counts.append(best.nfev)
        return np.int64(len(counts)) == 3

    best = minimize(lambda x: calls.append(x @ x) or x @ x, bounds, callback=callback)
    assert (len(counts), best.nfev, best.fun) == (3, counts[-1], min(calls))
    assert len(calls) == best.nfev
    assert "callback" in best.message


def test_the_callback_is_called_while_every_point_has_failed():
    seen = []
    minimize(lambda x: x @ x if x[0] != 0.5 else np.nan, BOUNDS, budget=30, callback=seen.append)
    assert (seen[0].fun, seen[0].feasible, seen[-1].feasible) == (np.inf, False, True)


def test_a_front_can_be_stopped_too():
    front = pareto(lambda x: [x[0], -x[0]], BOUNDS, callback=lambda front: len(front.x) >= 9)
    assert 9 <= len(front.x) <= front.nfev < 30


def test_a_callback_that_is_no_function_is_refused_and_its_errors_reach_the_caller():
    with pytest.raises(TypeError, match="callback must be a function"):
        minimize(sum, BOUNDS, callback=True)
    with pytest.raises(ZeroDivisionError):
        minimize(sum, BOUNDS, callback=lambda best: 1 / 0)
