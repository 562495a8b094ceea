"""The controls that a case can give a well. Each is declared once, in `ControlInterval`."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple


class ControlKind(NamedTuple):
    label: str
    meaning: str  # for the schema and the manual
    pressure: bool = False  # lowering it opens a producer. Any other control is a rate.


def _control(label: str, meaning: str, pressure: bool = False) -> Any:
    return field(default=None, metadata={"kind": ControlKind(label, meaning, pressure)})


@dataclass(frozen=True, kw_only=True)
class ControlInterval:
    """A well's controls for a period, or for its part after drilling or around a conversion.

    None leaves that as in the deck. The order is that of a schedule's `Control`.
    """

    from_day: float
    to_day: float
    bhp: float | None = _control("BHP", "Bottom-hole pressure.", pressure=True)
    rate: float | None = _control("Rate", "An injector's rate, or a producer's liquid rate.")
    oil_rate: float | None = _control("Oil rate", "A producer's oil rate.")
    gas_rate: float | None = _control("Gas rate", "The rate of gas produced or injected.")
    thp: float | None = _control("THP", "Tubing-head pressure.", pressure=True)
    injects: str | None = None  # water or gas
    open: bool | None = None  # while it is false, the well has no controls
    vfp_table: int | None = None


CONTROL_KINDS: dict[str, ControlKind] = {
    entry.name: entry.metadata["kind"] for entry in fields(ControlInterval) if entry.metadata
}


@dataclass(frozen=True, kw_only=True)
class LayersShutOff:
    k: int
    to: int
    day: float
