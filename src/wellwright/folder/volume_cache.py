"""The volumes of the plans that a run may report, so that none need be simulated again."""

from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

import numpy as np

from wellwright.folder.arrays import PlanVolumes, from_npz
from wellwright.folder.journal import Answer
from wellwright.folder.reading import flows_file
from wellwright.simulators.engine import OF_EACH_WELL, OF_THE_FIELD, Volumes
from wellwright.workers.pool import Answers

Score = tuple[float, ...]  # a plan's violation, then its objectives


class VolumeCache:
    """Volumes at one accuracy, by plan id. What an earlier attempt wrote to the folder counts."""

    def __init__(self, folder: Path, salt: str, start_key: bytes) -> None:
        """`salt` stands for all that volumes depend on besides the plan."""
        self._folder, self._salt = folder, salt.encode()
        self._volumes: dict[str, Answers] = {}
        self._leaders: dict[str, Score] = {}
        self._start = self.id_of(start_key)

    def id_of(self, key: bytes) -> str:
        return sha256(self._salt + key).hexdigest()[:12]

    def get(self, plan_id: str) -> Answers | None:
        if plan_id in self._volumes:
            return self._volumes[plan_id]
        flows = from_npz(PlanVolumes, self._folder / flows_file(plan_id))
        return _volumes_of(flows) if flows else None

    def put(self, plan_id: str, answers: Answers) -> None:
        self._volumes[plan_id] = answers

    def offer(self, key: bytes, answer: Answer, answers: Answers) -> None:
        """Keep a simulation of the search if it is the start's, or for as long as it leads."""
        plan_id = self.id_of(key)
        score = (float(np.linalg.norm(np.maximum(answer.c, 0))), *answer.f)
        if answer.failure or any(_beats(other, score) for other in self._leaders.values()):
            if plan_id == self._start:
                self.put(plan_id, answers)
            return
        for beaten in [i for i, other in self._leaders.items() if _beats(score, other)]:
            del self._leaders[beaten]
            if beaten != self._start:
                self._volumes.pop(beaten, None)
        self._leaders[plan_id] = score
        self.put(plan_id, answers)

    def clear_but(self, plan_ids: Iterable[str]) -> None:
        wanted = {self._start, *self._leaders, *plan_ids}
        self._volumes = {i: answers for i, answers in self._volumes.items() if i in wanted}


def _beats(one: Score, other: Score) -> bool:
    """Less violation wins, and dominance breaks a tie."""
    if one[0] != other[0]:
        return one[0] < other[0]
    return all(a <= b for a, b in zip(one, other, strict=True))


def _volumes_of(flows: PlanVolumes) -> Answers:
    saturation = flows.oil_saturation
    readings = {name: getattr(flows, name) for name in (*OF_THE_FIELD, *OF_EACH_WELL)}
    return [
        Volumes(
            tuple(flows.wells.tolist()),
            flows.oil[r],
            flows.water[r],
            flows.injected_water[r],
            None if flows.gas is None else flows.gas[r],
            None if flows.injected_gas is None else flows.injected_gas[r],
            None if saturation is None else saturation.reshape(len(saturation), -1),
            **{name: values[r] for name, values in readings.items() if values is not None},
        )
        for r in range(len(flows.oil))
    ]
