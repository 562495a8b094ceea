"""The arrays of a run folder. Each class is one .npz file in data/, with an array per field."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wellwright.errors import Fault, InputError
from wellwright.simulators.engine import OF_EACH_WELL, OF_THE_FIELD, Volumes

Floats = NDArray[np.float64]
Stored = TypeVar("Stored", "StoredGrid", "Outlines", "PlanVolumes", "ConvergenceCurves")


@dataclass(frozen=True, eq=False)
class StoredGrid:
    """The grid of the first realization, indexed [k, j, i] from 0."""

    active: NDArray[np.bool_]
    permeability: NDArray[np.float32]  # along i, in mD
    pore_volume: NDArray[np.float32]
    centre: Floats  # (k, j, i, 3): x, y, depth
    size: NDArray[np.float32]  # (k, j, i, 3): along i, j, k


@dataclass(frozen=True, eq=False)
class Outlines:
    """The first realization in map coordinates. Cells and pillars count from 0, i fastest."""

    pillar_origin: Floats  # these three as in `Geometry`
    pillar_slope: Floats
    corner_depths: NDArray[np.float32]
    fault_names: NDArray[np.str_]  # one for each face of a fault
    fault_pillars: NDArray[np.int64]  # (faces, 2)
    track_wells: NDArray[np.str_]  # one for each connection of the deck's wells
    track_cells: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PlanVolumes:
    """One plan's accurate simulation. Volumes are cumulative, as (realizations, steps, wells)."""

    days: Floats  # the end of each report step; the first step begins on day 0
    wells: NDArray[np.str_]
    oil: Floats
    water: Floats
    injected_water: Floats
    cash: Floats  # (realizations, steps): discounted, cumulative, with wells; it ends at the NPV
    gas: Floats | None = None
    injected_gas: Floats | None = None
    # Under an economic limit, the volumes above end when the field stops. This is the field's
    # cumulative stream for each of `PRICES` had it run on, as (prices, realizations, steps).
    unstopped_totals: Floats | None = None
    snapshot_days: Floats | None = None
    oil_saturation: NDArray[np.float32] | None = None  # (snapshots, k, j, i); NaN if inactive
    # As in `Volumes`, by realization. Older folders lack them, as does a field with no well.
    field_pressure: Floats | None = None
    bhp: NDArray[np.float32] | None = None
    thp: NDArray[np.float32] | None = None
    acting_limit: NDArray[np.int8] | None = None
    oil_in_place: Floats | None = None
    earlier_oil: Floats | None = None

    def recovery_factor(self) -> Floats | None:
        """(realizations, steps): all the oil since the deck's first day, over what was in place."""
        if self.oil_in_place is None or self.earlier_oil is None or not self.oil_in_place.all():
            return None
        return (self.earlier_oil[:, None] + self.oil.sum(axis=2)) / self.oil_in_place[:, None]

    def rates(self, volumes: Floats) -> Floats:
        """The average per day over each report step, for one of the volumes above."""
        return np.diff(volumes, axis=1, prepend=0.0) / np.diff(self.days, prepend=0.0)[:, None]


@dataclass(frozen=True, eq=False)
class ConvergenceCurves:
    """How the search went, at the accuracy of the search. Larger objectives are better."""

    simulations: NDArray[np.int64]  # (batches,): spent by the end of each batch
    best: Floats  # (batches, objectives): feasible where `violation` is 0; NaN before any plan
    violation: Floats  # (batches,)
    objectives: Floats  # (plans, objectives): every plan that did not fail, in order
    limits: Floats  # (plans, bounds): scaled, met at or below 0, in the order of `constraints`
    filter_objective: Floats  # the final filter, by rising violation
    filter_violation: Floats


def stacked_readings(answers: Sequence[Volumes], wells: Sequence[str]) -> dict[str, Any]:
    """The realizations' pressures, limits and oil in place, as fields of `PlanVolumes`."""
    stacked: dict[str, Any] = {}
    for name in OF_THE_FIELD:
        values = [getattr(volumes, name) for volumes in answers]
        if all(value is not None for value in values):
            stacked[name] = np.array(values, float)
    for name, absent in OF_EACH_WELL.items():
        for realization, volumes in enumerate(answers):
            if (own := getattr(volumes, name)) is not None:
                if name not in stacked:
                    stacked[name] = np.full((len(answers), len(own), len(wells)), absent, own.dtype)
                for well, column in zip(volumes.wells, own.T, strict=True):
                    if well in wells:
                        stacked[name][realization, :, wells.index(well)] = column
    return stacked


def to_npz(stored: StoredGrid | Outlines | PlanVolumes | ConvergenceCurves) -> bytes:
    arrays: dict[str, Any] = {k: v for k, v in vars(stored).items() if v is not None}
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def from_npz(kind: type[Stored], file: Path) -> Stored | None:
    """None if there is no such file."""
    try:
        with np.load(io.BytesIO(file.read_bytes()), allow_pickle=False) as arrays:
            return kind(**{f.name: arrays[f.name] for f in fields(kind) if f.name in arrays})
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, EOFError, zipfile.BadZipFile) as error:
        message = "This file is damaged. Delete it, and run the case on this folder again."
        raise InputError(Fault(file, None, message)) from error
