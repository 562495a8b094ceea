"""The GRID and EDIT sections, and the keywords that change cell arrays in any section."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

_WITH_ARRAYS = "GRID EDIT PROPS REGIONS SOLUTION"

KEYWORDS = (
    *obeyed("Blocks", "GRID", cells="DX DY DZ TOPS", numbers="DXV DYV DZV DEPTHZ"),
    *obeyed("Corner points", "GRID", numbers="COORD ZCORN", record="SPECGRID GDFILE GRIDUNIT"),
    *obeyed("Rock", "GRID", cells="PORO PERMX PERMY PERMZ", cells_of_one="ACTNUM NTG"),
    *obeyed("Rock", "GRID EDIT", cells_of_one="MULTPV"),
    *obeyed("Thin cells", "GRID", numbers="MINPV MINPORV", cells="MINPVV", record="PINCH"),
    *obeyed("Connections", "GRID", flag="OLDTRAN NEWTRAN", list="NNC FAULTS"),
    *obeyed("Connections", "RUNSPEC GRID", flag="NONNC"),
    *obeyed(
        "Multipliers",
        "GRID EDIT",
        cells_of_one="MULTX MULTY MULTZ MULTX- MULTY- MULTZ-",
        list="MULTFLT MULTREGT",
    ),
    *obeyed("Multipliers", "GRID REGIONS", cells_of_one="MULTNUM FLUXNUM OPERNUM"),
    *obeyed("EDIT section", "EDIT", cells="PORV DEPTH TRANX TRANY TRANZ", list="EDITNNC EDITNNCR"),
    *obeyed(
        "In a box",
        _WITH_ARRAYS,
        numbers="BOX",
        flag="ENDBOX",
        list="EQUALS ADD MULTIPLY COPY COPYBOX MINVALUE MAXVALUE OPERATE",
    ),
    *obeyed("In a region", _WITH_ARRAYS, list="EQUALREG ADDREG MULTIREG COPYREG OPERATER"),
    *harmless("Output", optional="COORDSYS"),
    *declined("an edit of connections or regions", list="MULTREGP"),
    *declined(
        "local grid refinement",
        flag="ENDFIN",
        unknown="CARFIN RADFIN REFINE WELSPECL COMPDATL AMALGAM COARSEN",
    ),
    *declined("dual porosity", flag="DUALPORO DUALPERM", unknown="SIGMA SIGMAV"),
    *declined("a radial grid", flag="RADIAL SPIDER"),
    *declined("block-centred transmissibility", flag="OLDTRANR"),
)
DECLINED_ITEMS = (
    DeclinedItems("SPECGRID", (5,), "a radial grid", unless="F"),
    DeclinedItems("SPECGRID", (4,), "several reservoirs", unless="1"),
    DeclinedItems("EDITNNCR", (8, 9, 10, 11), "the connection's own tables", unless="0"),
    DeclinedItems("NNC", (8, 9, 10, 11), "the connection's own tables", unless="0"),
    DeclinedItems("EDITNNC", (8, 9, 10, 11), "the connection's own tables", unless="0"),
)
