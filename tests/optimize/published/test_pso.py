import numpy as np
import pytest
from support.boxes import Box, bowl, problem_of

from wellwright.optimize.functions import minimize
from wellwright.optimize.published.pso import Swarm
from wellwright.optimize.search import Search


def swarm_on(box, size=20):
    return Swarm(problem_of(box), box.starts, np.random.default_rng(1), size)


def test_a_particle_with_nothing_to_follow_slows_by_its_inertia():
    swarm = swarm_on(bowl(3), size=1)
    before = swarm.velocity.copy()
    swarm.step()
    assert swarm.velocity == pytest.approx(0.729 * before)


def test_a_particle_stops_along_a_bound_that_it_hits():
    swarm = swarm_on(bowl(2))
    swarm.velocity[:, 0] = 1e3
    swarm.step()
    assert (swarm.x[:, 0] == 5).all()
    assert (swarm.velocity[:, 0] == 0).all()
    assert swarm.velocity[:, 1].any()


def test_links_are_redrawn_only_when_the_best_does_not_improve():
    swarm, seen = swarm_on(bowl(3)), set()
    for _ in range(30):
        links = swarm.links
        improved = swarm.step()
        assert (swarm.links is links) == improved
        seen.add(improved)
    assert seen == {True, False}


def test_a_particle_remembers_its_best_feasible_point_else_its_least_infeasible():
    box = Box(lambda x, mode: (-x[:, 0], x[:, 0] + 3), bowl(1).space)
    swarm = swarm_on(box)
    visited = [swarm.x[:, 0]]
    for _ in range(2):
        swarm.step()
        visited.append(swarm.x[:, 0])
    for path, best in zip(np.transpose(visited), swarm.best_x[:, 0], strict=True):
        assert best == (path[path <= -3].max() if path.min() <= -3 else path.min())


def test_the_hybrid_polls_only_after_the_swarm_fails_to_improve():
    # The screen sees every batch, even one that is answered from the cache.
    box, batches = bowl(3), []
    box.rejects = lambda points: batches.append(points) or np.zeros(len(points))
    Search(box, "pso-mads", {"swarm_size": 30}, budgets=[1500]).run()
    is_poll = [len(points) == 6 for points in batches]
    best = np.minimum.accumulate([box.values(points, None)[0].min() for points in batches])
    assert any(is_poll[3:])
    for batch in range(2, len(is_poll) - 1):
        improved = best[batch] < best[batch - 1]
        assert is_poll[batch + 1] == (improved if is_poll[batch] else not improved)


@pytest.mark.parametrize("method", ["pso", "pso-mads"])
def test_a_swarm_leaves_the_local_minimum_where_it_starts(method):
    def rastrigin(x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum()

    assert minimize(rastrigin, [(-4, 6)] * 2, [3, 3], method=method, budget=6000).fun < 0.01


def test_a_swarm_stops_after_its_iterations():
    result = Search(bowl(4), "pso", {"swarm_size": 10, "iterations": 3}, budgets=[999]).run()
    assert (result.stop_reason, result.simulations) == ("iterations", 40)
