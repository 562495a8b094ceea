"""Branch and bound over relaxed categorical decisions (Isebor 2013, 2.5 and 5.1.2)."""

from dataclasses import dataclass, field, replace
from heapq import heappop, heappush

import numpy as np
from numpy.random import Generator

from wellwright.optimize.blackbox import Points, Space, Vector
from wellwright.optimize.subproblem import Solver, Subproblem, holding, solve

NEARLY_WHOLE = 1e-3


@dataclass(order=True)
class TreeNode:
    bound: tuple[float, float]
    """The violation and objective of the best relaxed point. It is a true bound only if the inner
    search found the optimum."""
    x: Vector = field(compare=False)
    space: Space = field(compare=False)

    @property
    def fractions(self) -> Vector:
        """How far each relaxed decision is from a category."""
        return np.abs(self.x - np.rint(self.x)) * self.space.relaxable

    def children(self) -> list[Space]:
        """Split on the value nearest one half."""
        branch = np.arange(len(self.x)) == np.argmax(self.fractions)
        return [
            replace(self.space, upper=np.where(branch, np.floor(self.x), self.space.upper)),
            replace(self.space, lower=np.where(branch, np.ceil(self.x), self.space.lower)),
        ]


class SearchTree:
    def __init__(
        self, problem: Subproblem, rng: Generator, inner: Solver, relaxation: str, allowance: int
    ) -> None:
        self.problem, self.rng, self.inner = problem, rng, inner
        self.relaxation, self.allowance = relaxation, allowance
        self.open: list[TreeNode] = []
        self.nodes = 0

    def grow(self, space: Space, starts: Points) -> None:
        """Bound a node. Its rounded solution may become the incumbent."""
        relaxed = self.problem.subproblem(self.allowance, space=space, relaxation=self.relaxation)
        solve(self.inner, relaxed, starts, self.rng)
        self.nodes += 1
        if best := relaxed.filter.best:
            self.problem.evaluate(best.x[None])
            heappush(self.open, TreeNode(best.rank, best.x, space))

    def settle(self, x: Vector, allowance: int) -> None:
        """Round the relaxed decisions, and search the others."""
        start = self.problem.space.project(x)
        space = holding(self.problem.space, self.problem.space.relaxable, start)
        solve(self.inner, self.problem.subproblem(allowance, space=space), start[None], self.rng)

    def promising(self) -> bool:
        """Whether the best open node could beat the best point with whole values."""
        archive = self.problem.archive
        row = archive.best()
        incumbent = (np.inf, np.inf) if row is None else (archive.h[row], archive.f[row, 0])
        return bool(self.open) and self.open[0].bound < incumbent


def branch_and_bound(
    problem: Subproblem,
    starts: Points,
    rng: Generator,
    inner: Solver,
    relaxation: str,
    max_nodes: int,
    node_budget: int | None,
) -> str:
    """Branch on the open node of best bound, until none can beat the incumbent."""
    space = problem.space
    depth = int((space.relaxable & space.free).sum())
    if depth == 0 or problem.remaining < 2:
        return inner(problem, starts, rng)
    # One dive to a leaf takes two nodes a level. The default pays for about two dives.
    default = problem.remaining // min(4 * depth + 2, max_nodes + 1)
    allowance = node_budget // problem.driver.box.cost if node_budget else default
    tree = SearchTree(problem, rng, inner, relaxation, min(allowance, problem.remaining // 2))
    kept = ~space.relaxable
    tree.grow(
        replace(space, integer=space.integer & kept, categorical=space.categorical & kept), starts
    )
    while tree.promising():
        node = heappop(tree.open)
        capped = tree.nodes + 2 > max_nodes
        if capped or problem.remaining < 3 * tree.allowance:
            # Only whole points can be the result, so the last of the budget goes to them.
            tree.settle(node.x, tree.allowance if capped else problem.remaining)
            return "nodes" if capped else "budget"
        if node.fractions.max() < NEARLY_WHOLE:
            tree.settle(node.x, tree.allowance)
            continue
        for child in node.children():
            tree.grow(child, node.x[None])
    # The incumbent may be a rounded point, whose other decisions suit the relaxed one.
    if (row := problem.archive.best()) is not None and problem.remaining > 0:
        tree.settle(problem.archive.x[row], min(tree.allowance, problem.remaining))
    return "complete"
