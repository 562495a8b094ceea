"""What a map or a section needs of the first realization: cell corners, faults and well tracks."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.deck import Deck
from wellwright.deck.geology.multipliers import fault_name, fault_segments
from wellwright.deck.geology.operations import WHOLE_GRID, read_box
from wellwright.errors import InputError
from wellwright.folder.arrays import Outlines

Face = tuple[int, int]  # the two pillars between which it stands


def stored_outlines(loaded: LoadedCase) -> Outlines:
    geometry, axes = loaded.problem.grid.geometry, loaded.problem.grid.map_axes
    assert geometry
    faults = list(_fault_traces(loaded.decks[0]))
    tracks = [(well.name, cell) for well in loaded.case.deck_wells for cell in well.cells]
    return Outlines(
        pillar_origin=axes.to_map(geometry.origin.T).T,
        pillar_slope=axes._replace(origin=(0.0, 0.0)).to_map(geometry.slope.T).T,
        corner_depths=geometry.depths.astype(np.float32),
        fault_names=np.array([name for name, _ in faults], dtype=str),
        fault_pillars=np.array([face for _, face in faults], dtype=np.int64).reshape(-1, 2),
        track_wells=np.array([name for name, _ in tracks], dtype=str),
        track_cells=np.array([cell for _, cell in tracks], dtype=np.int64),
    )


def _fault_traces(deck: Deck) -> Iterator[tuple[str, Face]]:
    """Each fault where it cuts one layer. A stair-stepped one would be a band in all of them."""
    layers: dict[str, dict[Face, set[int]]] = defaultdict(lambda: defaultdict(set))
    for name, face, cut in _fault_faces(deck):
        layers[name][face].update(cut)
    for name, faces in layers.items():
        counts = Counter(k for cut in faces.values() for k in cut)
        fullest = sorted(k for k, count in counts.items() if count >= 0.9 * max(counts.values()))
        layer = fullest[len(fullest) // 2]
        yield from ((name, face) for face, cut in faces.items() if layer in cut)


def _fault_faces(deck: Deck) -> Iterator[tuple[str, Face, range]]:
    nx, ny, nz = deck.shape
    for segment in fault_segments(deck):
        try:
            name, side = fault_name(segment), segment.word(8)
            layers, rows, columns = read_box(segment, 2, deck.shape, WHOLE_GRID)
        except InputError:
            continue  # the simulator is the judge of a deck, and a picture must not stop its run
        if side[:1] not in ("X", "I", "Y", "J"):
            continue
        across, along = (1, nx + 1) if side[0] in "XI" else (nx + 1, 1)
        for j in range(ny)[rows]:
            for i in range(nx)[columns]:
                first = i + (nx + 1) * j + (0 if side.endswith("-") else across)
                yield name, (first, first + along), range(nz)[layers]
