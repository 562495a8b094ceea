"""A keyword in a file that IMPORT names acts like a written one."""

import numpy as np
import pytest
import resfo
from support.decks import array, contents, corner_points, write_deck

from wellwright.deck import read_deck, read_grid, unsupported
from wellwright.deck.syntax.numbers import read_array
from wellwright.errors import InputError

SHAPE = (3, 2, 2)


def imported(folder, name, form=resfo.Format.UNFORMATTED, **arrays):
    resfo.write(folder / name, [(k.ljust(8), np.asarray(v)) for k, v in arrays.items()], form)
    return f"IMPORT\n '{name}' /\n"


@pytest.mark.parametrize("form", resfo.Format)
def test_imported_arrays_give_the_model_that_written_ones_give(tmp_path, form):
    geometry = corner_points(SHAPE, throw=3)
    corners = read_deck(write_deck(tmp_path, SHAPE, geometry=geometry))
    coord, zcorn = read_array(corners.last("COORD"), 72), read_array(corners.last("ZCORN"), 96)
    parts = {
        "geometry": {"COORD": coord, "ZCORN": zcorn, "ACTNUM": np.int32([0] + 11 * [1])},
        "grid": {"PERMX": np.float32([10, 20, 30, 40, 50, 60])},
        "edit": {"PORV": 100.0 + np.arange(12)},
        "solution": {"PRESSURE": 200.0 + np.arange(12), "SWAT": np.full(12, 0.25)},
    }
    written = {
        part: "".join(map(array, *zip(*of.items(), strict=True))) for part, of in parts.items()
    }
    binary = {part: imported(tmp_path, part, form, **of) for part, of in parts.items()}
    for texts in (written, binary):
        texts["grid"] = f"BOX\n 1 3 1 2 2 2 /\n{texts['grid']}ENDBOX\nMULTIPLY\n PERMX 2 /\n/"
    assert contents(write_deck(tmp_path, SHAPE, **binary)) == contents(
        write_deck(tmp_path, SHAPE, **written)
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [("SIGMAV", "SIGMAV (dual porosity), in rock,"), ("MINPV", "MINPV in binary form, in rock,")],
)
def test_what_an_imported_file_holds_is_declined_by_name(tmp_path, name, message):
    path = write_deck(tmp_path, SHAPE, grid=imported(tmp_path, "rock", **{name: np.ones(12)}))
    (fault,) = unsupported(read_deck(path))
    assert fault.message.startswith(message)
    assert path.read_text().split("\n")[fault.line - 1] == "IMPORT"


def test_an_imported_array_of_the_wrong_length_is_named_with_its_file(tmp_path):
    path = write_deck(tmp_path, SHAPE, grid=imported(tmp_path, "rock", PORO=np.ones(11)))
    with pytest.raises(InputError, match="PORO in rock: found 11 values, expected 12"):
        contents(path)


def test_a_realization_can_replace_an_imported_file(tmp_path):
    path = write_deck(tmp_path, SHAPE, grid=imported(tmp_path, "one", PERMX=np.full(12, 1.0)))
    imported(tmp_path, "two", PERMX=np.full(12, 2.0))
    other = read_deck(path, {"one": tmp_path / "two"})
    assert read_grid(other).permeability[:, 0].tolist() == [2] * 12
    assert other.digests != read_deck(path).digests
