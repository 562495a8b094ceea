"""A failed simulation as an error, for work that cannot go on without it."""

from wellwright.errors import RunError
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external.simulator import REFUSES

LOG_TAIL_LINES = 15


def in_its_own_words(failure: Failure) -> str:
    if REFUSES in failure.reason:  # the log says the same, of the lines of the copy
        return failure.reason
    return "\n  ".join([failure.reason, *failure.log.strip().splitlines()[-LOG_TAIL_LINES:]])


def volumes_or_error(answer: Volumes | Failure, what_failed: str) -> Volumes:
    if isinstance(answer, Failure):
        raise RunError(f"{what_failed} {in_its_own_words(answer)}")
    return answer
