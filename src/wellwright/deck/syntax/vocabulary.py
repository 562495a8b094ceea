"""The kinds of keyword that the syntax tells apart, and where each one's data end."""

from wellwright.deck.keywords import DECLARATIONS, declaration_of
from wellwright.deck.keywords.declaration import Shape


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SECTIONS = ("RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION", "SUMMARY", "SCHEDULE")
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

MULTIPLIERS = words("MULTX MULTY MULTZ MULTX- MULTY- MULTZ-")
TRANSMISSIBILITIES = ("TRANX", "TRANY", "TRANZ")
BLOCK_ARRAYS = ("DX", "DY", "DZ", "TOPS")  # for these the top layer is enough
# With the value that a cell has until it is given one.
CELL_ARRAYS = {name: k.default for name, k in DECLARATIONS.items() if k.default is not None}
BOX_OPERATIONS = words("EQUALS ADD MULTIPLY MINVALUE MAXVALUE COPY COPYBOX OPERATE")
REGION_OPERATIONS = words("EQUALREG ADDREG MULTIREG COPYREG OPERATER")
OPERATIONS = BOX_OPERATIONS | REGION_OPERATIONS
LOCAL_GRIDS = ("CARFIN", "RADFIN", "RADFIN4", "REFINE")

# Their first item names another file, and may hold slashes though it is not quoted.
FILE_KEYWORDS = words("INCLUDE GDFILE IMPORT RESTART LOAD")
# A slash may be a division here, so the last one on a line ends the record.
FORMULA_KEYWORDS = words("UDQ ACTIONX")

SHAPES = {name: k.shape for name, k in DECLARATIONS.items() if k.shape is not Shape.UNKNOWN}

# Alone on a line these are no well's name and no report's option, so a slash is missing before.
NEVER_DATA = (set(SECTIONS) - {"SUMMARY"}) | words("""
    INCLUDE TSTEP DATES END ENDBOX BOX WCONPROD WCONINJE WCONHIST WCONINJH WELOPEN WELTARG EQUALS
    MULTIPLY COPY
""")


def shape_of(name: str, section: str) -> Shape:
    if section != "SUMMARY":
        declaration = declaration_of(name)
        return declaration.shape if declaration else Shape.UNKNOWN
    if name in SHAPES:
        return Shape.OPTIONAL if SHAPES[name] is Shape.NUMBERS else SHAPES[name]
    # The first letter of a summary vector says what follows: nothing, or wells or groups.
    return {"F": Shape.FLAG, "W": Shape.RECORD, "G": Shape.RECORD}.get(name[0], Shape.UNKNOWN)
