"""The PROPS, REGIONS and SOLUTION sections, and the switches in RUNSPEC that belong to them."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

# These act only on gas, or only through another keyword or item that is declined.
_IDLE = "Idle"
_END_POINTS = "SWL SWCR SWU SOWCR SGL SGCR SGU SOGCR KRW KRWR KRO KRORW KRORG KRG KRGR PCW PCG"
_OF_IMBIBITION = " ".join("I" + name for name in _END_POINTS.split())

KEYWORDS = (
    *obeyed("Fluids", "PROPS", numbers="PVDO PVCDO PVTW DENSITY GRAVITY ROCK", record="ROCKOPTS"),
    *obeyed("Saturation functions", "PROPS", numbers="SWOF SWFN SOF2 SOF3 TOLCRIT"),
    *obeyed("Saturation functions", "RUNSPEC", record="SATOPTS"),
    *obeyed("Regions", "REGIONS", cells_of_one="SATNUM PVTNUM EQLNUM ROCKNUM"),
    *obeyed("Initial state", "SOLUTION", numbers="EQUIL", cells="PRESSURE SWAT"),
    *obeyed("Initial state", "RUNSPEC", record="EQLOPTS"),
    *harmless(
        _IDLE,
        flag="STONE STONE1 STONE2",
        numbers="RSVD RVVD PBVD PVDG SGOF SGFN",
        optional="PDVD RTEMP RTEMPA MISCNUM STCOND",
        record="DRSDT DRVDT SCALECRS",
        cells_of_one="IMBNUM",
    ),
    *harmless(_IDLE, flow_refuses=True, flag="NOHYST", optional="ENDNUM PMAX"),
    *declined(
        "a gas phase",
        flag="GAS DISGAS VAPOIL VAPWAT",
        numbers="PVTO PVTG SLGOF SOIL STONE1EX",
        cells="SGAS RS RV",
        unknown="PVCO RSCONST RSCONSTT",
    ),
    *declined("pressure by depth", numbers="PRVD"),
    *declined("an aquifer", list="AQUANCON", numbers="AQUFETP AQUCT AQUTAB"),
    *declined("an aquifer", unknown="AQUFET AQUNUM AQUCON AQUFLUX AQUCHWAT"),
    *declined(
        "end-point scaling",
        record="ENDSCALE",
        cells=f"{_END_POINTS} {_OF_IMBIBITION} SWATINIT",
        unknown="PPCWMAX ENPTVD ENKRVD JFUNC",
    ),
    *declined("hysteresis", record="EHYSTR"),
    *declined("rock compaction", record="ROCKCOMP", unknown="ROCKTAB ROCK2D OVERBURD"),
    *declined("a threshold pressure", list="THPRES", unknown="THPRESFT"),
    *declined("a tracer", flag="API", unknown="TRACER WTRACER"),
)
DECLINED_ITEMS = (
    # The options for threshold pressures are idle without THPRES itself.
    DeclinedItems("EQLOPTS", (), unless="THPRES IRREVERS"),
    DeclinedItems("SATOPTS", (), unless="IRREVERS"),
)
