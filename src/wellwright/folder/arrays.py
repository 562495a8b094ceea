"""The arrays of a run folder. Each class is one .npz file in data/, with an array per field."""

import io
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wellwright.errors import Fault, InputError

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
    snapshot_days: Floats | None = None
    oil_saturation: NDArray[np.float32] | None = None  # (snapshots, k, j, i); NaN if inactive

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
