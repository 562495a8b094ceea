"""A path's cells and connection factors, against closed forms and Flow's WELTRAJ and COMPTRAJ."""

import math
from itertools import groupby, pairwise

import numpy as np
import pytest
import resfo
from support.cases import actnum
from support.decks import array, blocks, corner_points, write_deck

from wellwright.deck import read_deck, read_grid
from wellwright.deck.map_axes import read_map_axes
from wellwright.deck.wells.passage import passage
from wellwright.deck.wells.schedule import Bore, OpenPart
from wellwright.deck.wells.well_index import connections, perforated
from wellwright.errors import InputError

SHAPE = (6, 5, 4)
TURNED = "MAPAXES\n 459940 5930080 460000 5930000 460080 5930060 /\n"  # by the angle of 3, 4, 5


def grid_of(folder, **parts):
    return read_grid(read_deck(write_deck(folder, SHAPE, schedule="TSTEP\n 1 /", **parts)))


def uneven_rock(seed):
    rng, cells = np.random.default_rng(seed), math.prod(SHAPE)
    rock = "".join(array(f"PERM{axis}", rng.uniform(10, 500, cells)) for axis in "XYZ")
    return rock + array("NTG", rng.uniform(0.5, 1, cells))


def on_cells(found):
    return {connection.cell: connection.factor for connection in found}


@pytest.mark.parametrize(
    ("heel", "toe", "bore"),
    [
        ((50, 75, 2007.5), (250, 75, 2007.5), Bore((2, 2, 2), "i", 4, 0.2, 1.5)),
        ((125, 250, 2012.5), (125, 0, 2012.5), Bore((3, 1, 3), "j", 5, 0.2, 1.5)),
        ((25, 25, 1900), (25, 25, 2100), Bore((1, 1, 1), "k", 4, 0.2, 1.5)),
        ((100, 100, 2000), (100, 100, 2010), Bore((3, 3, 1), "k", 2, 0.2, 1.5)),  # down a pillar
        ((0, 75, 2005), (100, 75, 2005), Bore((1, 2, 2), "i", 2, 0.2, 1.5)),  # between two layers
    ],
)
def test_a_path_along_an_axis_has_peacemans_index(tmp_path, heel, toe, bore):
    grid = grid_of(tmp_path, grid=uneven_rock(1))
    found = on_cells(connections(grid, OpenPart(heel, toe, 0.2, 1.5)))
    assert found == pytest.approx(on_cells(connections(grid, bore)), rel=1e-9)


def test_a_path_within_one_cell_has_the_index_of_its_projections(tmp_path):
    (found,) = connections(grid_of(tmp_path), OpenPart((10, 20, 2001), (40, 20, 2004), 0.2))
    lying_radius = 0.28 * math.sqrt(20 * 50**2 + 200 * 5**2) / (200**0.5 + 20**0.5)
    lying = math.sqrt(200 * 20) * 30 / math.log(lying_radius / 0.1)
    upright = 200 * 3 / math.log(0.14 * math.hypot(50, 50) / 0.1)
    assert found.factor == pytest.approx(2 * math.pi * 0.008527017 * math.hypot(lying, upright))


def test_parts_outside_active_cells_are_not_connected(tmp_path):
    grid = grid_of(tmp_path, grid=actnum(SHAPE, lambda i, j, k: i == 5))
    part = perforated(grid, OpenPart((900, 25, 2002), (125, 25, 2002), 0.2))
    assert [p.place for p in part.perforations] == [(6, 1, 1), (4, 1, 1), (3, 1, 1)]
    assert part.perforations[2].factor == pytest.approx(part.perforations[1].factor / 2)
    assert not connections(grid, OpenPart((0, 0, 1990), (300, 250, 1999), 0.2))
    assert not connections(grid, OpenPart((25, 25, 2002), (25, 25, 2002), 0.2))


def test_the_ways_through_the_cells_add_up_to_the_path(tmp_path):
    grid = grid_of(tmp_path, geometry=corner_points(SHAPE, slant=0.1) + TURNED)
    inner = grid.map_axes.to_map(grid.centre.reshape(4, -1, 3)[1:3].reshape(-1, 3))
    inner[:, 2] = inner[:, 2].clip(2005.5, 2007.9)  # below every top, and above every base
    rng = np.random.default_rng(3)
    for heel, toe in inner[rng.integers(len(inner), size=(40, 2))]:
        ways = np.linalg.norm(passage(grid, heel, toe).lengths, axis=1)
        assert ways.sum() == pytest.approx(np.linalg.norm(toe - heel), abs=1e-3)


def entries(grid, heel, toe, cell):
    pieces = pairwise(np.linspace(heel, toe, 500))
    return sum(inside for inside, _ in groupby(cell in passage(grid, *p).cells for p in pieces))


def flows_connections(folder, heel, toe, **parts):
    """By cell, in Flow's order: the factor and Kh that its own library works out."""
    pytest.importorskip("opm", reason="needs the package opm-simulators")
    from opm.io.ecl_state import EclipseState
    from opm.io.parser import Parser
    from opm.io.schedule import Schedule

    length = math.dist(heel, toe)
    stations = (f" W 1 {x} {y} {z} {md} /\n" for (x, y, z), md in ((heel, 0), (toe, length)))
    schedule = (
        f"WELSPECS\n W G 1 1 1* OIL /\n/\nWELTRAJ\n{''.join(stations)}/\n"
        f"COMPTRAJ\n W 1 0 {length} 2* OPEN 2* 0.2 1* 1.5 /\n/\nTSTEP\n 1 /"
    )
    deck = Parser().parse(str(write_deck(folder, SHAPE, name="F.DATA", schedule=schedule, **parts)))
    well = Schedule(deck, EclipseState(deck)).get_wells(0)[0]
    return {(c.i + 1, c.j + 1, c.k + 1): (c.cf, c.kh) for c in well.connections()}


@pytest.mark.parametrize(
    ("units", "geometry"),
    [
        ("METRIC", blocks(SHAPE, (50, 40, 5))),
        ("METRIC", corner_points(SHAPE, seed=2, throw=3.0) + TURNED),
        ("METRIC", corner_points(SHAPE, seed=3, slant=0.2, collapse=0.15) + TURNED),
        (
            "METRIC",
            corner_points(SHAPE, seed=4) + TURNED.replace("459940 5930080", "460060 5929920"),
        ),
        ("FIELD", corner_points(SHAPE, seed=5, throw=2.0) + TURNED),
        ("FIELD", corner_points(SHAPE, seed=6) + TURNED + "MAPUNITS\n FEET /\n"),
        ("METRIC", corner_points(SHAPE, seed=7) + TURNED + "GRIDUNIT\n FEET /\n"),
    ],
    ids=["blocks", "faults", "pinch-outs", "mirrored", "field", "mapunits", "gridunit"],
)
def test_cells_and_factors_are_those_of_flows_comptraj(tmp_path, units, geometry):
    holes = actnum(SHAPE, lambda i, j, k: (i + 2 * j + 3 * k) % 11 == 0)
    parts = {"units": units, "geometry": geometry, "grid": uneven_rock(2) + holes}
    grid, rng = grid_of(tmp_path, **parts), np.random.default_rng(5)
    in_si = grid.units.metres * 9.869233e-16
    centres = grid.map_axes.to_map(grid.centre)
    for heel, toe in centres[rng.choice(len(centres), (4, 2), replace=False)] + rng.random(
        (4, 2, 3)
    ):
        theirs = flows_connections(tmp_path, heel, toe, **parts)
        ours = perforated(grid, OpenPart(tuple(heel), tuple(toe), 0.2, 1.5)).perforations
        ways = np.linalg.norm(passage(grid, heel, toe).lengths, axis=1) * grid.units.metres
        assert {p.place for p in ours} >= set(theirs)
        for p, way in zip(ours, ways, strict=True):
            found = p.factor / grid.units.darcy * in_si, p.kh * in_si
            if p.place not in theirs:
                assert way < 0.1  # Flow leaves out such slivers
            elif found != pytest.approx(theirs[p.place], rel=1e-4, abs=0):
                # Of a cell that the path enters twice, Flow keeps only the second way through.
                assert entries(grid, heel, toe, grid.cell(*p.place)) == 2
                assert found[0] > theirs[p.place][0]


def test_a_grid_file_brings_its_own_map_axes(tmp_path):
    geometry = grid_of(tmp_path).geometry
    x, y = np.meshgrid(50.0 * np.arange(7), 50.0 * np.arange(6))
    coord = np.stack([x, y, 0 * x, x, y, 0 * x + 1], axis=-1)
    zcorn = geometry.depths.reshape(2, 2, 2, *SHAPE[::-1]).transpose(3, 0, 4, 1, 5, 2)
    arrays = {
        "MAPAXES ": [1000, 2100, 1000, 2000, 1100, 2000],
        "COORD   ": coord,
        "ZCORN   ": zcorn,
    }
    arrays = [(name, np.ravel(values).astype(np.float32)) for name, values in arrays.items()]
    resfo.write(tmp_path / "G.EGRID", [("MAPUNITS", np.array([b"FEET    "])), *arrays])
    grid = grid_of(tmp_path, geometry="GDFILE\n G.EGRID /\n")
    assert grid.map_axes.to_map([10, 20, 5]) == pytest.approx([314.8, 629.6, 5])


def test_a_grid_that_is_in_map_coordinates_is_not_moved(tmp_path):
    grid = grid_of(tmp_path, grid=TURNED + "GRIDUNIT\n METRES MAP /\n")
    assert grid.map_axes.to_map([10, 20]) == pytest.approx([10, 20])


def test_faulty_map_axes_matter_only_to_those_who_ask_for_them(tmp_path):
    assert grid_of(tmp_path, grid="MAPAXES\n 5 0 0 0 9 0 /\n").active.all()
    with pytest.raises(InputError, match="not two different directions"):
        read_map_axes(read_deck(tmp_path / "TINY.DATA"))
