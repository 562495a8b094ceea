"""Reads a well's `area`: the outline of a lease, given in the case or in a file."""

from pathlib import Path

from wellwright.case import spelling
from wellwright.case.faults import Faults, Key, shortened
from wellwright.case.kinds import kind
from wellwright.case.polygons import read_outlines
from wellwright.errors import InputError
from wellwright.field.lease import Area, Ring

MOST_POINTS = 2_000  # plan.yaml lists them for each well
_REMEDY = "Write it as [[x, y], [x, y], [x, y]], or name a file."


def _area(value: object) -> Area | str:
    if isinstance(value, dict) and list(value) == ["file"]:
        value = value["file"]
    if isinstance(value, str) and value and value.isprintable():
        return value
    if not isinstance(value, list) or not value:
        raise ValueError(f"this is not a polygon. {_REMEDY}")
    first = value[0]
    several = isinstance(first, list) and first and isinstance(first[0], list | dict)
    return tuple(map(_ring, value if several else [value]))


def _ring(points: object) -> Ring:
    ring = []
    for number, point in enumerate(points if isinstance(points, list) else [points], 1):
        if isinstance(point, dict) and point.keys() == {"x", "y"}:
            point = [point["x"], point["y"]]
        if not isinstance(point, list) or len(point) != 2:
            raise ValueError(f"point {number} is not an x and a y. {_REMEDY}")
        ring.append((spelling.number(point[0]), spelling.number(point[1])))
    return tuple(ring)


AreaOrFile = kind(_area, {"type": ["array", "string", "object"]})


def read_area(written: Area | str | None, key: Key, faults: Faults) -> Area | None:
    """None if there is none, or it is faulty."""
    if written is None:
        return None
    area, where = written, ""
    if isinstance(written, str):
        area, where = _from_file(written, key, faults), f"in {shortened(written)}, "
    assert not isinstance(area, str)
    # The last point may repeat the first.
    area = tuple(ring[:-1] if len(ring) > 1 and ring[0] == ring[-1] else ring for ring in area)
    problems = [problem for ring in area if (problem := _problem(ring))]
    if sum(map(len, area)) > MOST_POINTS:
        problems.append(f"there are more than {MOST_POINTS:,} points. Simplify the outline.")
    for problem in problems[:1]:
        faults.add(key, where + problem)
    if problems or not area:
        faults.spoiled.add(key)
        return None
    return area


def _from_file(name: str, key: Key, faults: Faults) -> Area:
    spellings = (name, name.replace("\\", "/"))
    try:
        files = [faults.file.parent / Path(spelt).expanduser() for spelt in spellings]
        file = next(file for file in files if file.is_file())
    except (StopIteration, OSError, RuntimeError):
        faults.add(key, f"there is no file {shortened(name)}. Paths start from the case's folder.")
        return ()
    try:
        return tuple(read_outlines(file))
    except InputError as error:
        faults.adopt(error)
        return ()


def _problem(ring: Ring) -> str:
    import shapely  # few cases need it

    if len(set(ring)) < 3:
        return f"an outline has only {len(set(ring))} different points. Give three or more."
    if not all(abs(coordinate) < 1e12 for point in ring for coordinate in point):
        return "some coordinates are beyond any map. Check them."
    if not (polygon := shapely.Polygon(ring)).is_valid:
        place = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        return f"the outline crosses itself at {place}. List its corners in order around it."
    return ""
