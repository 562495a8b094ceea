"""A program that runs a deck on the package opm-simulators, with the `flow` program's arguments.

The package is under the GPL, and ends its process on some errors, so only this program loads it.
It imports nothing of Wellwright, to stay small.
"""

import re
import sys
from pathlib import Path

DRY_RUN = "--enable-dry-run=true"
DRY_RUN_PASSED = "Simulation turned off"  # the program's own words


def build_for(deck: Path) -> str:
    """The package has a simulator for three phases, one for gas and water, and one for water."""
    runspec = re.split(rb"(?m)^GRID\b", deck.read_bytes(), maxsplit=1)[0]
    phases = set(re.findall(rb"(?m)^(OIL|GAS|WATER)\s*$", runspec))
    if phases == {b"GAS", b"WATER"}:
        return "GasWaterSimulator"
    return "OnePhaseSimulator" if phases == {b"WATER"} else "BlackOilSimulator"


def main(arguments: list[str]) -> None:
    from opm import simulators

    deck = next(word for word in arguments if not word.startswith("--"))
    options = [word for word in arguments if word not in (deck, DRY_RUN)]
    simulator = getattr(simulators, build_for(Path(deck)))(deck, args=options)
    if status := simulator.step_init():  # its run() would drop the options
        sys.exit(status)
    if DRY_RUN in arguments:
        print(DRY_RUN_PASSED, flush=True)  # on a deck that it refuses, the package exits with 0
        return  # step_cleanup() crashes before the first step
    while not simulator.check_simulation_finished():
        simulator.step()
    simulator.step_cleanup()


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except Exception as error:
        sys.exit(f"Error: {error}")
