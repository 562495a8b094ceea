"""Reads the outlines in a file as mapping tools save them: tables, GeoJSON, WKT or a shapefile."""

import json
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from math import isfinite
from pathlib import Path
from typing import Any

from wellwright.errors import Fault, InputError
from wellwright.field.lease import Ring
from wellwright.text import read_text

_LARGEST_FILE = 20_000_000
_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_OUTLINE_SHAPES = (3, 5, 13, 15, 23, 25)  # lines and polygons: plain, with z and with measures
_COLUMN_NAMES = {
    "x": r"(?:point|map|utm)?(?:x|e|east|easting)(?:utme?|coord|coordinate)?",
    "y": r"(?:point|map|utm)?(?:y|n|north|northing)(?:utmn?|coord|coordinate)?",
    "part": r"poly|polyid|polygon|polygonid|part|ring|segment|segmentid|lease|block",
}
# A spreadsheet's #N/A or #VALUE! begins no comment.
_COMMENT = re.compile(r"(?:#(?![A-Z/0]+[!?]?[,;\t])|--|//|^!|^VERSION |^FFASCI ).*")
_REMEDY = "Give x and y on each line."


def read_outlines(file: Path) -> list[Ring]:
    """Raises InputError if the file holds none."""
    if file.suffix.lower() == ".shp":
        rings = list(_shapefile(file))
    elif (text := read_text(file, _LARGEST_FILE)).lstrip().startswith(("{", "[")):
        rings = _geojson(text, file)
    elif re.search(r"(?i)\b(?:MULTI)?(?:POLYGON|LINESTRING)\s*(?:ZM?|M)?\s*\(", text):
        rings = _well_known_text(text, file)
    else:
        rings = _table(text, file)
    if not (rings := [ring for ring in rings if ring]):
        raise InputError(Fault(file, 1, f"there are no points in this file. {_REMEDY}"))
    return rings


def _table(text: str, file: Path) -> list[Ring]:
    """An outline ends with a line of 999, a new polygon number, or its own first point."""
    rings: list[list[tuple[float, float]]] = [[]]
    columns, part, began = {"x": 0, "y": 1}, None, False
    header: list[str] | None = None
    for number, written in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", written).strip()
        cells = _cells(line)
        if line.upper() in ("BEGIN HEADER", "END HEADER"):  # Petrel names a column on each line
            columns = _columns(header or []) or columns
            header = [] if line.upper() == "BEGIN HEADER" else None
        elif header is not None and line != "@":
            header.append(line.rpartition(",")[2])
        elif line.startswith("@") and not began:  # ZMAP numbers its lines in the third column
            columns, header = columns | {"part": 2}, None if line == "@" else []
        elif not any(cells):
            continue
        elif (point := _point(cells, columns)) is None:
            if _is_separator(cells):
                rings.append([])
            elif began or any(_number("".join(cells[columns[a] :][:1])) for a in "xy"):
                raise InputError(Fault(file, number, f"this line is not a point. {_REMEDY}"))
            else:
                columns = _columns(cells) or columns
        elif _is_separator(cells):
            rings.append([])
        else:
            own = cells[columns["part"] :][:1] if "part" in columns else None
            closed = len(rings[-1]) > 3 and rings[-1][0] == rings[-1][-1]
            if closed or own != part:
                rings.append([])
            rings[-1].append(point)
            part, began = own, True
    return [tuple(ring) for ring in rings]


def _cells(line: str) -> list[str]:
    """Between semicolons or tabs, a comma is a decimal point. So it is between spaces alone."""
    if ";" in line or "\t" in line:
        cells = re.split(r";" if ";" in line else r" *\t[ \t]*", line)
    elif re.fullmatch(r"-?\d+(,\d+)?( +-?\d+(,\d+)?)+", line) or "," not in line:
        cells = line.split()
    else:
        cells = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line)
    return [cell.strip(" \"'") for cell in cells]


def _number(cell: str) -> float | None:
    digits = re.sub(r"[\s'_]", "", cell)
    if re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d*|-?\d{1,3}(,\d{3}){2,}", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"-?\d{1,3}(\.\d{3})+,\d*|-?\d{1,3}(\.\d{3}){2,}", digits):
        digits = digits.replace(".", "")
    try:
        found = float(digits.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return found if isfinite(found) else None


def _point(cells: list[str], columns: dict[str, int]) -> tuple[float, float] | None:
    x, y = (_number("".join(cells[columns[axis] :][:1])) for axis in "xy")
    return None if x is None or y is None else (x, y)


def _is_separator(cells: list[str]) -> bool:
    """Irap RMS and ResInsight write 999 three times. Two may be a point."""
    values = {_number(cell) for cell in cells[:3] if cell}
    return (len(cells) != 2 and values in ({999}, {-999})) or values == {1e30}


def _columns(names: list[str]) -> dict[str, int] | None:
    plain = [re.sub(r"[(\[].*|[\W_]", "", name.lower()) for name in names]
    plain = [re.sub(r"(?<=.)(?:m|ft)$", "", name) for name in plain]
    found = {
        column: place
        for column, pattern in _COLUMN_NAMES.items()
        for place, name in reversed(list(enumerate(plain)))
        if re.fullmatch(pattern, name)
    }
    return found if {"x", "y"} <= found.keys() else None


def _geojson(text: str, file: Path) -> list[Ring]:
    try:
        return list(_rings_within(json.loads(text)))
    except (ValueError, TypeError, RecursionError) as error:
        message = "this is not GeoJSON with polygons. Export it again."
        raise InputError(Fault(file, getattr(error, "lineno", 1), message)) from None


def _rings_within(node: Any) -> Iterator[Ring]:
    if isinstance(node, dict):
        for key in ("features", "geometry", "geometries", "coordinates", "rings"):
            yield from _rings_within(node.get(key))
    elif isinstance(node, list) and node:
        if isinstance(node[0], list) and node[0] and isinstance(node[0][0], int | float):
            yield tuple((float(x), float(y)) for x, y, *_ in node)
        else:
            for part in node:
                yield from _rings_within(part)


def _well_known_text(text: str, file: Path) -> list[Ring]:
    rings = []
    for found in re.finditer(r"\(([-+\d.][^()]*)\)", re.sub(r"\( +", "(", text)):
        try:
            points = [point.split() for point in found[1].split(",")]
            rings.append(tuple((float(x), float(y)) for x, y, *_ in points))
        except ValueError:
            line = found.string.count("\n", 0, found.start()) + 1
            raise InputError(Fault(file, line, "this is not WKT. Export it again.")) from None
    return rings


def _shapefile(file: Path) -> Iterator[Ring]:
    """After ESRI's Shapefile Technical Description (1998)."""
    try:
        data, place = file.read_bytes(), 100
        if not data.startswith(_SHAPEFILE_MARK):
            raise struct.error
        while place < len(data):
            (words,), (shape,) = (
                struct.unpack_from(">I", data, place + 4),
                struct.unpack_from("<i", data, place + 8),
            )
            if shape in _OUTLINE_SHAPES:
                parts, count = struct.unpack_from("<II", data, place + 44)
                firsts = struct.unpack_from(f"<{parts}I", data, place + 52)
                values = struct.unpack_from(f"<{2 * count}d", data, place + 52 + 4 * parts)
                points = tuple(zip(values[::2], values[1::2], strict=True))
                yield from (points[first:last] for first, last in pairwise((*firsts, count)))
            place += 8 + 2 * words
    except (OSError, struct.error):
        message = "this is not a whole shapefile. Export it again."
        raise InputError(Fault(file, None, message)) from None
