"""The methods by name, with their settings. Importing this loads none of them."""

from collections.abc import Mapping
from math import isfinite
from numbers import Integral, Real
from typing import Any, NamedTuple

from wellwright.hints import suggestion

MOST_OBJECTIVES = 4


class MethodSetting(NamedTuple):
    kind: type
    """`int`, `float`, `bool` or `str`."""
    default: Any
    """None where the method works it out from the problem."""
    meaning: str
    minimum: float = 0
    maximum: float = 1_000_000
    choices: tuple[str, ...] = ()

    def fault(self, value: object) -> str | None:
        """What is wrong with the value, if anything."""
        if self.kind is bool:
            return None if isinstance(value, bool) else f"{value!r} is not true or false."
        if self.kind is str:
            known = value in self.choices
            return None if known else f"{value!r} is not one of {', '.join(self.choices)}."
        if isinstance(value, bool) or not isinstance(value, Real):
            return f"{value!r} is not a number."
        number = float(value)
        if not (isfinite(number) and self.minimum <= number <= self.maximum):
            return f"{value} is out of range. Give {self.minimum:g} to {self.maximum:,.0f}."
        if self.kind is int and not (isinstance(value, Integral) or number.is_integer()):
            return f"{value} is not a whole number."
        return None


class SearchMethod(NamedTuple):
    objectives: tuple[int, ...]
    settings: Mapping[str, MethodSetting]


_MESH = {
    "first_mesh": MethodSetting(
        float, 0.2, "The first mesh size, as a share of each range.", 1e-6, 1
    ),
    "last_mesh": MethodSetting(
        float, 1e-12, "Stop below this mesh size, as such a share.", 1e-15, 1
    ),
    "extended_stencil": MethodSetting(bool, True, "A poll tries every other category."),
}
_BATCH = MethodSetting(int, None, "The points in a batch.", 1, 100_000)
_SWARM = {
    "swarm_size": MethodSetting(int, 50, "Particles, and so the points in a batch.", 2, 100_000)
}
_ITERATIONS = MethodSetting(int, None, "Stop after this many moves of the swarm.", 1)
_NESTED = {
    "inner": MethodSetting(
        str, "pso-mads", "The method for each subproblem.", choices=("pso-mads", "mads", "pso")
    ),
    "swarm_size": MethodSetting(int, None, "Particles in each inner swarm.", 2, 100_000),
    **_MESH,
}
_TREE = {
    "relaxation": MethodSetting(
        str,
        "well-index",
        "What a value between two categories means.",
        choices=("well-index", "linear"),
    ),
    "max_nodes": MethodSetting(int, 200, "Stop after this many nodes.", 1),
    "node_budget": MethodSetting(int, None, "The most simulations for one node.", 1, 10**9),
}
_RUNS = MethodSetting(int, 10, "The inner runs that share the budget.", 2)
_WEIGHTS = MethodSetting(int, 11, "Evenly spaced weights from 0 to 1.", 2)

METHODS: Mapping[str, SearchMethod] = {
    "auto": SearchMethod(tuple(range(1, MOST_OBJECTIVES + 1)), {"batch": _BATCH}),
    "mads": SearchMethod((1,), _MESH),
    "pso": SearchMethod((1,), {**_SWARM, "iterations": _ITERATIONS}),
    "pso-mads": SearchMethod((1,), _SWARM | _MESH),
    "sequential": SearchMethod((1,), _NESTED),
    "exhaustive": SearchMethod((1,), _NESTED),
    "branch-and-bound": SearchMethod((1,), _TREE | _NESTED),
    "bipsomads": SearchMethod((2,), {"runs": _RUNS, **_NESTED}),
    "weighted": SearchMethod((2,), {"weights": _WEIGHTS, **_NESTED}),
}


def setting_faults(
    method: str, settings: Mapping[str, object], objectives: int
) -> list[tuple[str, str]]:
    """Every problem with a choice of method, as (key, message). The key may be `method`."""
    fitting = [name for name, entry in METHODS.items() if objectives in entry.objectives]
    if method not in METHODS:
        return [("method", f"{method!r} is not a method. {suggestion(str(method), fitting)}")]
    faults = []
    if method not in fitting:
        count = ("one objective", "two objectives", "three objectives", "four objectives")
        remedy = suggestion("", fitting) if len(fitting) > 1 else f"Use {fitting[0]}."
        faults.append(("method", f"{method} is not for {count[objectives - 1]}. {remedy}"))
    known = METHODS[method].settings
    for key, value in settings.items():
        if key not in known:
            faults.append((key, f"{key} is not a setting of {method}. {suggestion(key, known)}"))
        elif value is not None and (fault := known[key].fault(value)):
            faults.append((key, fault))
    return faults


def with_defaults(method: str, settings: Mapping[str, object]) -> dict[str, Any]:
    """All the method's settings, given sound values for some."""
    return {
        key: setting.default if settings.get(key) is None else setting.kind(settings[key])
        for key, setting in METHODS[method].settings.items()
    }
