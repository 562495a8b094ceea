"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

CaseFile = Annotated[Path, Argument(metavar="CASE", help="The case file.")]
DeckFile = Annotated[Path, Argument(metavar="DECK", help="The deck's main .DATA file.")]
RunFolder = Annotated[Path, Argument(metavar="RUN", help="The folder that `run` wrote.")]

Budget = Annotated[
    int | None, Option(min=1, metavar="N", help="The most simulations. Default: the case's.")
]
Engine = Annotated[
    Literal["builtin", "flow", "eclipse"] | None,
    Option(help="The simulator. Default: built-in where it covers the deck, else Flow."),
]
Workers = Annotated[
    int | None, Option(min=1, metavar="N", help="Simulations at once. Default: every core.")
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler's address, or slurm, pbs or lsf."),
]
SimulatorCommand = Annotated[
    str | None,
    Option(
        metavar="COMMAND",
        help="How to start Flow or ECLIPSE. Default: WELLWRIGHT_FLOW or WELLWRIGHT_ECLIPSE.",
    ),
]
SimulationMinutes = Annotated[
    float | None,
    Option(
        metavar="MINUTES",
        help="The time limit of one Flow or ECLIPSE run. Default: WELLWRIGHT_SIMULATION_MINUTES.",
    ),
]


def folder_option(default: str) -> object:
    return Option(metavar="DIR", help=f"The folder for the results. Default: {default}.")
