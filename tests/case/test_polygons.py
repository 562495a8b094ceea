"""A lease's outline, as mapping tools and spreadsheets save it."""

import json
import struct

import pytest

from wellwright.case.polygons import read_outlines
from wellwright.errors import InputError

RING = ((460000.5, 5930000.25), (461000.5, 5930000.25), (461000.5, 5931000.25))
CLOSED = (*RING, RING[0])
OTHER = ((1.0, 1.0), (2.0, 1.0), (2.0, 2.0))


def rows(form, ring=RING, end="\n"):
    return "".join(form.format(x=x, y=y, n=n) + end for n, (x, y) in enumerate(ring, 1))


def feature(*rings):
    geometry = {"type": "Polygon", "coordinates": [[[*p, 0] for p in ring] for ring in rings]}
    return {"type": "Feature", "bbox": [0, 0, 1, 1], "properties": {"a": 1}, "geometry": geometry}


PETREL = "# Petrel Points with attributes\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nINT,Poly\nEND HEADER\n"
FILES = {
    "plain": (rows("{x} {y}"), [RING]),
    "csv": ("x,y\n" + rows("{x},{y}"), [RING]),
    "spaced": (rows("{x}, {y}, 0"), [RING]),
    "northing first": ("ID,Northing (m),Easting (m)\r\n" + rows("{n},{y},{x}", end="\r\n"), [RING]),
    "quoted": ('"name","X","Y"\n' + rows('"a, b","{x:,}","{y:,}"'), [RING]),
    "decimal commas": ("X;Y\n" + rows("{x};{y}").replace(".", ",") + ";\n", [RING]),
    "tabs": ("X_UTME\tY_UTMN\n" + rows("{x}\t{y}").replace(".", ","), [RING]),
    "fmu": (
        "X_UTME,Y_UTMN,Z_TVDSS,POLY_ID\n" + rows("{x},{y},0,0") + rows("{x},{y},0,1", OTHER),
        [RING, OTHER],
    ),
    "irap": (rows("{x} {y} 0") + "999.0 999.0 999.0\n" + rows("{x} {y} 0", OTHER), [RING, OTHER]),
    "closed": (rows("{x} {y}", CLOSED) + rows("{x} {y}", OTHER), [CLOSED, OTHER]),
    "petrel": (PETREL + rows("{x} {y} 0 1") + rows("{x} {y} 0 2", OTHER), [RING, OTHER]),
    "zmap": (
        "!comment\n@FILE , DATA, 80, 1\nX (EASTING) , 1, 1, 1, 1, 15,, 1E+30,, 4, 0\n@\n"
        + rows("  {x}  {y}  1")
        + rows("  {x}  {y}  2", OTHER),
        [RING, OTHER],
    ),
    "geojson": (json.dumps({"features": [feature(CLOSED), feature(OTHER)]}), [CLOSED, OTHER]),
    "wkt": (f'WKT,id\n"MULTIPOLYGON ((({rows("{x} {y}", CLOSED, ",")[:-1]})))",1', [CLOSED]),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_an_outline_reads_the_same_from_every_tool(tmp_path, name, encoding):
    text, rings = FILES[name]
    (tmp_path / "lease.txt").write_bytes(text.encode(encoding))
    assert read_outlines(tmp_path / "lease.txt") == rings


def test_a_shapefile_gives_its_rings_and_a_cut_one_is_refused(tmp_path):
    coordinates = [value for point in (*CLOSED, *OTHER) for value in point]
    shape = struct.pack("<i4d4i14d", 5, 0, 0, 0, 0, 2, 7, 0, 4, *coordinates)
    data = struct.pack(">i96x2i", 9994, 1, len(shape) // 2) + shape
    (file := tmp_path / "lease.SHP").write_bytes(data)
    assert read_outlines(file) == [CLOSED, OTHER]
    file.write_bytes(data[:-9])
    with pytest.raises(InputError, match="not a whole shapefile"):
        read_outlines(file)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x,y\n1,2\n3,4o\n5,6\n", 3),
        ("x,y\n1,2o\n3,4\n5,6\n", 2),
        ("1 2o\n3 4\n5 6\n", 1),
        ("x,y\n#DIV/0!,2\n3,4\n5,6\n", 2),
        ("x,y\n", 1),
        ('{"features": [\n}', 2),
    ],
)
def test_a_line_that_is_no_point_is_never_skipped(tmp_path, text, line):
    (tmp_path / "lease.csv").write_text(text)
    with pytest.raises(InputError) as raised:
        read_outlines(tmp_path / "lease.csv")
    assert raised.value.faults[0].line == line
