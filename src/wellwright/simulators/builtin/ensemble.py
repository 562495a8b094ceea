"""Realizations that can run side by side, one in each lane.

They share the grid, the tables and the multigrid's groups. Each has its own transmissibilities,
pore volumes, initial state and wells.
"""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.lanes import Buffer, allocate

_MAY_DIFFER = (
    "transmissibility",
    "pore_volume",
    "pressure",
    "water_saturation",
    "gas_saturation",
    "dissolved_gas",
    "vaporized_oil",
)


class Member(NamedTuple):
    """A realization, as the engine has it."""

    model: Model
    timeline: Timeline

    @property
    def is_plain_oil_and_water(self) -> bool:
        """Whether the sequential scheme, which is the quicker, has all the physics it needs."""
        model = self.model
        return not (
            model.fluids[0].gas
            or model.scaling
            or model.hysteresis
            or model.aquifers
            or model.threshold_pressure is not None
            or not self.timeline.has_plain_wells
        )

    def shares_lanes_with(self, other: "Member") -> bool:
        return _equal(self._common(), other._common())

    def _common(self) -> list[Any]:
        model, grid, timeline = self.model, self.model.grid, self.timeline
        names = [f.name for f in fields(model) if f.name not in ("grid", *_MAY_DIFFER)]
        return [
            *(grid.units, grid.shape, grid.active, grid.centre[:, 2]),
            *(getattr(model, name) for name in names),
            *(timeline.groups, timeline.resolution, self.is_plain_oil_and_water),
        ]


def _equal(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    if type(one) is not type(other):
        return False
    if is_dataclass(one):
        return all(_equal(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if isinstance(one, dict):
        return _equal(list(one.items()), list(other.items()))
    if isinstance(one, tuple | list):
        return len(one) == len(other) and all(map(_equal, one, other))
    return bool(one == other)


def mean_model(models: Sequence[Model]) -> Model:
    """What the shared parts are prepared from."""
    if len(models) == 1:
        return models[0]
    means: dict[str, Any] = {
        name: sum(getattr(model, name) for model in models) / len(models)
        for name in ("pore_volume", "pressure")
    }
    logarithm = sum(np.log(model.transmissibility) for model in models) / len(models)
    return replace(models[0], transmissibility=np.exp(logarithm), **means)


def fill_lanes(buffer: Buffer, values: Sequence[NDArray[Any]]) -> None:
    """One array in each lane. Lanes that are not in use repeat the last."""
    unused = buffer[:].shape[1] - len(values)
    buffer[:] = np.array([*values, *[values[-1]] * unused], np.float32).T


def in_lanes(values: Sequence[NDArray[Any]], width: int) -> Buffer:
    [buffer] = allocate(width, [len(values[0])])
    fill_lanes(buffer, values)
    return buffer
