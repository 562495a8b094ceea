"""What `verify --keep` leaves in the run folder: the simulator's own files, for a viewer."""

import re
from collections.abc import Sequence
from pathlib import Path

from wellwright.folder.folder import Folder

KEPT = "verify"
# The deck and its attachments, the print file, and the grid, summary and restart files.
_WANTED = re.compile(
    r"INPUT\d+\..*|PLAN\.(DATA|PRT|F?(E?GRID|INIT|SMSPEC|UNSMRY|UNRST|RFT)|[AFSX]\d{4})"
)


class KeptFiles:
    """One folder for a single deck, and else one for each realization."""

    def __init__(self, folder: Path, realizations: Sequence[str]) -> None:
        self._folder = Folder(folder)
        plain = [re.sub(r"[^\w-]+", "_", name) for name in realizations]
        if len({name.casefold() for name in plain}) < len(plain):
            plain = [f"{number}-{name}" for number, name in enumerate(plain)]
        self._places = [f"{KEPT}/{name}" for name in plain] if len(plain) > 1 else [KEPT]
        self._folder.refuse_strangers((), (KEPT, *self._places))
        self._names: list[str] = []

    def take(self, realization: int, simulation: Path) -> None:
        for file in sorted(simulation.iterdir()):
            if _WANTED.fullmatch(file.name):
                self._names.append(name := f"{self._places[realization]}/{file.name}")
                self._folder.write(name, file.read_bytes())

    def drop_older(self) -> None:
        """A viewer would take a restart file of an earlier plan for one of this."""
        self._folder.tidy(f"{KEPT}/", keep=self._names)
