"""Chooses the simulator for a study's decks, and says why."""

from collections.abc import Sequence
from typing import NamedTuple

from wellwright.deck import Deck
from wellwright.errors import Fault, InputError, RunError, UnsupportedError
from wellwright.simulators.engine import Engine
from wellwright.simulators.external.simulator import (
    INSTALL_FLOW,
    TITLES,
    Simulator,
    SimulatorRemarks,
    missing_simulator,
)

ENGINES = ("builtin", *TITLES)
MOST_FAULTS = 10


class EngineChoice(NamedTuple):
    engines: tuple[Engine, ...]  # one per deck, all of one kind
    reason: str  # a sentence for the user
    expected_version: str = ""  # of Flow, if that can be told before a simulation

    @property
    def name(self) -> str:
        return self.engines[0].name

    @property
    def batch_size(self) -> int:
        return self.engines[0].batch_size

    @property
    def has_cheap_mode(self) -> bool:
        return self.engines[0].has_cheap_mode

    @property
    def version(self) -> str:
        """Of the external simulator that ran. Empty if it is not known."""
        return next((r.version for r in self._remarks() if r.version), self.expected_version)

    @property
    def notes(self) -> tuple[str, ...]:
        """On the input that the simulator has passed over or misread so far."""
        return tuple(dict.fromkeys(note for remarks in self._remarks() for note in remarks.notes))

    def _remarks(self) -> list[SimulatorRemarks]:
        return [remarks for engine in self.engines if (remarks := getattr(engine, "remarks", None))]


def choose_engines(
    decks: Sequence[Deck],
    wish: str | None = None,
    simulator: Simulator = Simulator(),  # noqa: B008
    remote: bool = False,
    throttled: bool = False,
) -> EngineChoice:
    """With no wish: the built-in engine if it covers every deck, or else Flow.

    A `remote` simulator runs on a cluster's workers, so this machine need not have it. Schedules
    with facilities need `throttled` engines, which heed the deck's guide rates.
    """
    simulator = simulator._replace(remote=remote)
    wish = wish.lower() if wish else None
    if wish in TITLES:
        return _external(decks, wish, simulator, "was asked for.")
    if wish not in (None, "builtin"):
        message = f"There is no engine {wish!r}. Use one of {', '.join(ENGINES)}."
        raise InputError(Fault(None, None, message))
    try:
        engines = _builtin(decks, throttled)
    except UnsupportedError as declined:
        if wish:
            raise _with_remedy(declined, "Use --engine flow.") from None
        try:
            return _external(decks, "flow", simulator, _why_flow(declined))
        except RunError:
            remedy = f"Install OPM Flow ({INSTALL_FLOW}), and it is used instead."
            raise _with_remedy(declined, remedy) from None
    reason = "was asked for" if wish else "covers this deck"
    return EngineChoice(engines, f"The built-in engine {reason}.")


def _builtin(decks: Sequence[Deck], throttled: bool) -> tuple[Engine, ...]:
    from wellwright.deck import read_model, read_timeline

    models = [read_model(deck) for deck in decks]
    timelines = [
        read_timeline(deck, model.grid, throttled)
        for deck, model in zip(decks, models, strict=True)
    ]

    from wellwright.simulators.builtin.engine import builtin_engines  # only now pay for Numba

    return builtin_engines(models, timelines)


def _external(decks: Sequence[Deck], name: str, simulator: Simulator, why: str) -> EngineChoice:
    from wellwright.simulators.external.engine import EclipseEngine, FlowEngine

    kind = FlowEngine if name == "flow" else EclipseEngine
    first = kind(decks[0], simulator)
    if not (simulator.remote or first.is_at_hand()):
        raise missing_simulator(name, first.program()[0])
    version = "" if simulator.remote else first.version()
    reason = " ".join(filter(None, (TITLES[name], version, why)))
    return EngineChoice((first, *(kind(deck, simulator) for deck in decks[1:])), reason, version)


def _with_remedy(declined: UnsupportedError, remedy: str) -> UnsupportedError:
    faults = declined.faults[:MOST_FAULTS]
    return UnsupportedError(*(f._replace(message=f"{f.message} {remedy}") for f in faults))


def _why_flow(declined: UnsupportedError) -> str:
    first, *others = declined.faults
    first = first._replace(file=getattr(first.file, "name", first.file))
    more = f" It also declines {len(others)} more." if others else ""
    return f"is used: {first}{more}"
