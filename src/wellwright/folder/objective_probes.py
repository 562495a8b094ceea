"""Tells whether a resumed run has the objective that it began with.

A function's code says little, as it may read any variable. So the folder keeps a few of the
simulations that it was given, and its answers to them.
"""

import json
from collections.abc import Callable
from math import isclose
from typing import NamedTuple

from wellwright.errors import Fault, InputError
from wellwright.folder.arrays import PlanVolumes, from_npz, to_npz
from wellwright.folder.folder import Folder

ANSWERS = "data/objective.json"
GROWTH = 3  # of the calls between one probe and the next
ROUND_OFF = 1e-9


class _Probe(NamedTuple):
    realization: str
    value: float


class ObjectiveProbes:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._probes: list[_Probe] = []
        self._calls = 0

    def offer(self, flows: PlanVolumes, realization: str, value: float) -> None:
        self._calls += 1
        if self._calls >= GROWTH ** len(self._probes):
            self._folder.write(_file(len(self._probes)), to_npz(flows))
            self._probes.append(_Probe(realization, value))
            self._folder.write(ANSWERS, json.dumps(self._probes))

    def resume(self, objective: Callable[[PlanVolumes, str], float]) -> None:
        """Raises InputError if it now gives another answer."""
        path = self._folder.path
        try:
            stored = json.loads((path / ANSWERS).read_bytes())
            self._probes = [_Probe(str(name), float(value)) for name, value in stored]
        except (OSError, ValueError, TypeError) as error:
            raise self._refusal("The objective's earlier answers are lost") from error
        for number, probe in enumerate(self._probes):
            if not (flows := from_npz(PlanVolumes, path / _file(number))):
                raise self._refusal("The objective's earlier answers are lost")
            now = objective(flows, probe.realization)
            if not isclose(now, probe.value, rel_tol=ROUND_OFF):
                raise self._refusal(
                    f"The objective has changed: it gives {now:.10g} for rates that it "
                    f"valued at {probe.value:.10g}"
                )

    def _refusal(self, cause: str) -> InputError:
        remedy = "Choose another `out`; `start_from` begins it from this run's best plans."
        return InputError(Fault(self._folder.path, None, f"{cause}. {remedy}"))


def _file(number: int) -> str:
    return f"data/objective-{number}.npz"
