"""The PROPS, REGIONS and SOLUTION sections, and the switches in RUNSPEC that belong to them."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

_END_POINTS = "SWL SWCR SWU SOWCR SGL SGCR SGU SOGCR KRW KRWR KRO KRORW KRORG KRG KRGR PCW PCG"
_OF_IMBIBITION = " ".join("I" + name for name in _END_POINTS.split())

KEYWORDS = (
    *obeyed("Fluids", "RUNSPEC", flag="GAS DISGAS VAPOIL"),
    *obeyed("Fluids", "PROPS", numbers="PVTO PVDO PVCDO PVTG PVDG PVTW DENSITY GRAVITY ROCK"),
    *obeyed("Fluids", "PROPS", record="ROCKOPTS"),
    *obeyed("Fluids", "SCHEDULE", record="DRSDT DRVDT"),
    *obeyed(
        "Saturation functions",
        "PROPS",
        numbers="SWOF SGOF SLGOF SWFN SGFN SOF2 SOF3 TOLCRIT STONE1EX",
        flag="STONE STONE1 STONE2",
    ),
    *obeyed("End-point scaling", "RUNSPEC", record="ENDSCALE"),
    *obeyed(
        "End-point scaling",
        "PROPS",
        record="SCALECRS",
        cells=f"{_END_POINTS} SWATINIT",
        numbers="PPCWMAX",
    ),
    *obeyed("Hysteresis", "RUNSPEC", record="SATOPTS"),
    *obeyed("Hysteresis", "PROPS", record="EHYSTR", cells=_OF_IMBIBITION),
    *obeyed("Regions", "REGIONS", cells_of_one="SATNUM IMBNUM PVTNUM EQLNUM ROCKNUM"),
    *obeyed(
        "Initial state",
        "SOLUTION",
        numbers="EQUIL RSVD RVVD PBVD PDVD",
        cells="PRESSURE SWAT SGAS RS RV",
        list="THPRES",
    ),
    *obeyed("Initial state", "RUNSPEC", record="EQLOPTS"),
    *obeyed("Aquifers", "SOLUTION", numbers="AQUFETP"),
    *obeyed("Aquifers", "GRID PROPS SOLUTION", numbers="AQUCT"),
    *obeyed("Aquifers", "GRID SOLUTION", list="AQUANCON"),
    *obeyed("Aquifers", "PROPS", numbers="AQUTAB"),
    *harmless("Passive tracers", list="TRACER WTRACER", numbers="TVDP* TBLK*"),
    # These act only through a keyword that is declined.
    *harmless("Idle", optional="RTEMP RTEMPA RTEMPVD TEMPVD MISCNUM STCOND"),
    *harmless("Idle", flow_refuses=True, optional="ENDNUM PMAX"),
    *harmless("Idle", flow_refuses=True, flag="NOHYST"),
    *declined("vaporized water", flag="VAPWAT"),
    *declined("another form of live oil", unknown="PVCO RSCONST RSCONSTT"),
    *declined("another form of initial state", numbers="PRVD SOIL"),
    *declined("another limit on re-solution", unknown="DRSDTR DRVDTR DRSDTCON VAPPARS"),
    *declined("another kind of aquifer", unknown="AQUFET AQUNUM AQUCON AQUFLUX AQUCHWAT"),
    *declined("end points by depth", unknown="ENPTVD ENKRVD"),
    *declined("the Leverett function", unknown="JFUNC"),
    *declined("three-phase hysteresis", unknown="WAGHYSTR"),
    *declined("rock compaction", record="ROCKCOMP", unknown="ROCKTAB ROCK2D OVERBURD"),
    *declined("a threshold pressure at a fault", unknown="THPRESFT"),
    *declined("tracking of oil gravity", flag="API"),
)
DECLINED_ITEMS = (
    # The options for directions are idle without THPRES, or tables for each direction.
    DeclinedItems("EQLOPTS", (), unless="THPRES IRREVERS"),
    DeclinedItems("SATOPTS", (), unless="HYSTER IRREVERS"),
)
