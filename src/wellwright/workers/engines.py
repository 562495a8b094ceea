"""Chooses the simulator for a study's decks, and says why."""

from collections.abc import Sequence
from typing import NamedTuple

from wellwright.deck import Deck
from wellwright.errors import Fault, InputError, UnsupportedError
from wellwright.simulators.engine import Engine
from wellwright.simulators.external.simulator import TITLES, Simulator, missing_simulator

ENGINES = ("builtin", *TITLES)
MOST_FAULTS = 10


class EngineChoice(NamedTuple):
    engines: tuple[Engine, ...]  # one per deck, all of one kind
    reason: str  # a sentence for the user

    @property
    def name(self) -> str:
        return self.engines[0].name

    @property
    def batch_size(self) -> int:
        return self.engines[0].batch_size

    @property
    def has_cheap_mode(self) -> bool:
        return self.engines[0].has_cheap_mode


def choose_engines(
    decks: Sequence[Deck],
    wish: str | None = None,
    simulator: Simulator = Simulator(),  # noqa: B008
    remote: bool = False,
) -> EngineChoice:
    """With no wish: the built-in engine if it covers every deck, or else Flow.

    A `remote` simulator runs on a cluster's workers, so this machine need not have it.
    """
    simulator = simulator._replace(remote=remote)
    wish = wish.lower() if wish else None
    if wish in TITLES:
        return EngineChoice(_external(decks, wish, simulator), f"{TITLES[wish]} was asked for.")
    if wish not in (None, "builtin"):
        message = f"There is no engine {wish!r}. Use one of {', '.join(ENGINES)}."
        raise InputError(Fault(None, None, message))
    try:
        engines = _builtin(decks)
    except UnsupportedError as declined:
        if wish:
            raise _with_remedy(declined, "Use --engine flow.") from None
        if not simulator.is_at_hand("flow"):
            raise _with_remedy(declined, "Install OPM Flow, and it is used instead.") from None
        return EngineChoice(_external(decks, "flow", simulator), _why_flow(declined))
    reason = "was asked for" if wish else "covers this deck"
    return EngineChoice(engines, f"The built-in engine {reason}.")


def _builtin(decks: Sequence[Deck]) -> tuple[Engine, ...]:
    from wellwright.deck import read_model, read_timeline

    models = [read_model(deck) for deck in decks]
    timelines = [read_timeline(deck, model.grid) for deck, model in zip(decks, models, strict=True)]

    from wellwright.simulators.builtin.engine import BuiltinEngine  # only now pay for Numba

    return tuple(map(BuiltinEngine, models, timelines))


def _external(decks: Sequence[Deck], name: str, simulator: Simulator) -> tuple[Engine, ...]:
    from wellwright.simulators.external.engine import EclipseEngine, FlowEngine

    if not simulator.is_at_hand(name):
        raise missing_simulator(name, simulator.words(name)[0])
    kind = FlowEngine if name == "flow" else EclipseEngine
    return tuple(kind(deck, simulator) for deck in decks)


def _with_remedy(declined: UnsupportedError, remedy: str) -> UnsupportedError:
    faults = declined.faults[:MOST_FAULTS]
    return UnsupportedError(*(f._replace(message=f"{f.message} {remedy}") for f in faults))


def _why_flow(declined: UnsupportedError) -> str:
    first, *others = declined.faults
    first = first._replace(file=getattr(first.file, "name", first.file))
    more = f" It also declines {len(others)} more." if others else ""
    return f"OPM Flow is used: {first}{more}"
