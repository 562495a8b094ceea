"""Wells' rates and sweep in steady flow of one phase, on a map of the columns' flow capacities.

By superposition, the wells' pressures are a matrix of resistances times their rates. That matrix is
a few smooth fields at the wells, times themselves, plus each well's own resistance. So a pattern
costs microseconds, once the fields are known. Faults and layers are left out: this only guides.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse.linalg import splu

from wellwright.deck.grid import Grid
from wellwright.field.guide.editor import Floats
from wellwright.optimize.blackbox import Indices, Mask

MOST_NODES = 4096
"""On a larger map, a square of columns is one node."""
FIELDS = 100
"""About so many blocks of nodes each have a smooth field, and a velocity."""
PROBE_SPACING = 1.3
"""In blocks. What the fields leave of a well's drawdown reaches about this far."""
WELL_RESISTANCE = 0.65
"""Peaceman's ln(r₀/r) / 2π, for a typical well and cell."""


class Connectivity:
    """Columns count from 0. Drawdowns and rates have no unit, and an injector's are negative."""

    def __init__(self, grid: Grid, heads: Indices, drawdowns: Floats) -> None:
        """The wells at these `heads` (n, 2) are in every pattern, at these drawdowns."""
        self._step = step = int(np.ceil(np.sqrt(grid.shape[0] * grid.shape[1] / MOST_NODES)))
        by_columns = by_column(grid, flow_capacity(grid))
        by_columns /= by_columns.mean()
        capacity, pores = (
            _merged(by_columns, step),
            _merged(by_column(grid, grid.pore_volume), step),
        )
        i, j = np.indices(by_columns.shape) // step
        self._own = WELL_RESISTANCE / by_columns + np.log(step) / (2 * np.pi * capacity[i, j])
        indices, inflow = np.zeros((2, *capacity.shape))
        np.add.at(indices, (*heads.T // step,), 1 / self._own[*heads.T])
        np.add.at(inflow, (*heads.T // step,), drawdowns / self._own[*heads.T])
        # Storage feeds the producers of a plan with no injector, from about the whole field.
        storage = pores / pores.sum() * np.exp(np.average(np.log(capacity), weights=pores))
        width, length = grid.size[grid.active, :2].mean(axis=0)
        matrix = _network(capacity, length / width) + sparse.diags((storage + indices).ravel())
        solve = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve
        self._drawn_down = solve(inflow.ravel()).reshape(capacity.shape)
        self._fields, rest = _fields(solve, capacity)
        self._own += rest[i, j]
        blocks = _blocks(capacity.shape)
        self.pore_shares = pores.ravel() @ blocks / pores.sum()
        """Of each block."""
        fluxes = _fluxes(np.dstack([self._fields, self._drawn_down]), capacity, length / width)
        self._velocities = fluxes @ (blocks / self.pore_shares) / np.sqrt(capacity.size)

    def flow(
        self, i: Indices, j: Indices, drilled: Mask, drawdowns: Floats
    ) -> tuple[Floats, Floats]:
        """The rates, (plans, wells) like the arguments, and the speed in each block. A rate of 1
        through the whole width of a square field has a speed of 1."""
        nodes = i // self._step, j // self._step
        fields = self._fields[nodes] * drilled[..., None]
        resistances = fields @ fields.swapaxes(1, 2) + self._own[i, j, None] * np.eye(i.shape[1])
        drive = (drawdowns - self._drawn_down[nodes]) * drilled
        rates = np.linalg.solve(resistances, drive[..., None])[..., 0]
        strengths = np.column_stack([(rates[:, None] @ fields)[:, 0], np.ones(len(rates))])
        along_i, along_j = strengths @ self._velocities
        return rates, np.sqrt(along_i**2 + along_j**2)


def flow_capacity(grid: Grid) -> Floats:
    permeability = np.sqrt(grid.permeability[:, 0] * grid.permeability[:, 1])
    return permeability * grid.size[:, 2] * grid.net_to_gross


def by_column(grid: Grid, values: Floats) -> Floats:
    """Totals of the active cells, by [i, j] from 0. None is quite 0."""
    totals = np.where(grid.active, values, 0.0).reshape(grid.shape[::-1]).sum(axis=0).T
    return np.maximum(totals, 1e-6 * totals.max(initial=1e-30))


def _merged(values: Floats, step: int) -> Floats:
    """The means of squares of columns."""
    whole = np.pad(values, [(0, -length % step) for length in values.shape], mode="edge")
    return whole.reshape(len(whole) // step, step, -1, step).mean(axis=(1, 3))


def _fields(solve: Callable[[Floats], Floats], capacity: Floats) -> tuple[Floats, Floats]:
    """Nyström's approximation of the inverse, and what it leaves of the diagonal, by probing."""
    i, j = np.indices(capacity.shape).reshape(2, -1)
    sources = _blocks(capacity.shape) * capacity.reshape(-1, 1)
    responses = solve(sources := sources / sources.sum(axis=0))
    factor = cholesky(sources.T @ responses, lower=True)
    fields = solve_triangular(factor, responses.T, lower=True).T
    spacing = np.ceil(PROBE_SPACING * _block_side(capacity.size))
    probes = _one_hot(i % spacing * len(i) + j % spacing)
    rest = ((solve(probes) - fields @ (fields.T @ probes)) * probes).sum(axis=1)
    return fields.reshape(*capacity.shape, -1), np.maximum(rest, 0.0).reshape(capacity.shape)


def _block_side(nodes: int) -> float:
    return float(np.sqrt(max(nodes / FIELDS, 1.0)))


def _blocks(shape: tuple[int, ...]) -> Floats:
    """(nodes, blocks): 1 where a node lies in a block."""
    i, j = np.indices(shape).reshape(2, -1)
    side = _block_side(len(i))
    return _one_hot(i // side * len(i) + j // side)


def _fluxes(pressures: Floats, capacity: Floats, aspect: float) -> Floats:
    """(2, fields, nodes): the flow through each node along i and along j, for each field."""
    found = np.zeros((2, *pressures.shape))
    for axis, shape in enumerate((aspect, 1 / aspect)):
        k, p, flux = (each.swapaxes(0, axis) for each in (capacity, pressures, found[axis]))
        half = np.sqrt(shape) * (p[1:] - p[:-1]) / (1 / k[1:] + 1 / k[:-1])[..., None]
        flux[1:] += half
        flux[:-1] += half
    return found.reshape(2, capacity.size, -1).swapaxes(1, 2)


def _network(capacity: Floats, aspect: float) -> sparse.coo_matrix:
    """The flow out of each node, from the pressures in all."""
    number = np.arange(capacity.size).reshape(capacity.shape)
    one = np.append(number[:-1], number[:, :-1])
    other = np.append(number[1:], number[:, 1:])
    shape = np.where(np.arange(len(one)) < number[1:].size, aspect, 1 / aspect)
    link = 2 * shape / (1 / capacity.ravel()[one] + 1 / capacity.ravel()[other])
    places = np.r_[one, other, one, other], np.r_[one, other, other, one]
    return sparse.coo_matrix((np.r_[link, link, -link, -link], places), (capacity.size,) * 2)


def _one_hot(labels: Floats | Indices) -> Floats:
    return 1.0 * (labels[:, None] == np.unique(labels))
