"""Cases with deviated wells, on a grid of 10 by 10 by 3 cells of 50 by 50 by 5 m."""

from textwrap import dedent

from support.cases import write_case

SHAPE = (10, 10, 3)
SHIFTED = "MAPAXES\n 1000 5100 1000 5000 1100 5000 /"  # the grid's origin is at (1000, 5000)
BOX = "{x: {min: 1000, max: 1500}, y: {min: 5000, max: 5500}, z: {min: 1990, max: 2030}}"
FIXED = "heel: {x: 1125, y: 5225, z: 2002}\ntoe: {x: 1425, y: 5225, z: 2012}"
FREE = f"heel: {BOX}\ntoe: {BOX}"
PLATFORM = "platforms: [{name: A, x: 1000, y: 5225, kick_off: 1000}]"


def path_case(folder, well, rest="", **deck):
    """The well's own keys begin on line 5."""
    keys = "".join(f"    {line}\n" for line in dedent(well).strip().splitlines())
    text = f"wells:\n  - name: W\n    type: producer\n    bhp: 150\n{keys}{dedent(rest)}"
    return write_case(folder, text, SHAPE, **{"grid": SHIFTED} | deck)
