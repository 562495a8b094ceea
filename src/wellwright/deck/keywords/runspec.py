"""Files, the run as a whole, and what only concerns output, storage or a solver."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

_ANYWHERE = "RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE"

KEYWORDS = (
    *obeyed(
        "Files",
        _ANYWHERE,
        record="INCLUDE IMPORT",
        list="PATHS",
        flag="SKIP SKIP100 SKIP300 ENDSKIP ENDINC END",
    ),
    *obeyed(
        "Run",
        "RUNSPEC",
        numbers="DIMENS TABDIMS EQLDIMS",
        record="START GRIDOPTS",
        flag="OIL WATER FIELD METRIC PVT-M NOGRAV",
    ),
    *harmless("Headings", flag=_ANYWHERE),
    *harmless(
        "Output",
        flag="""TITLE ECHO NOECHO WARN NOWARN NOWARNEP UNIFIN UNIFOUT UNIFSAVE MULTIN MULTOUT FMTIN
            FMTOUT INIT MONITOR NOINSPEC NORSSPEC FILLEPS NOSIM SKIPREST NMESSAGE RUNSUM RPTRUNSP
            RPTONLY RPTONLYO ALL DATE EXCEL SEPARATE PERFORMA GMWSET FMWSET TCPU ELAPSED NEWTON
            MLINEARS MSUMLINS MSUMNEWT NLINEARS STEPTYPE TIMESTEP TCPUTS TCPUDAY TELAPLIN""",
        numbers="MESSAGES GRIDFILE MAPAXES DATUM SUMTHIN",
        optional="MSGFILE DEBUG EXTRAPMS UNIFOUTS SAVE DATUMR DATUMRX FIP*",
        record="""RPT* RPTGRID RPTGRIDL RPTPROPS RPTREGS RPTSOL RPTSCHED RPTRST RPTSMRY RPTINIT
            OUTSOL MAPUNITS GDORIENT FILEUNIT""",
        cells_of_one="FIPNUM",
    ),
    *harmless(
        "Output",
        flow_refuses=True,
        flag="FMTSAVE NOGGF NOMONITO INSPEC RSSPEC NARROW",
        optional="DEBUG3 FIPSEP MULTOUTS FMTHMD OUTRAD FORMFEED BOUNDARY",
        record="MESSSRVC PETOPTS MULTREAL",
        list="LICENSES",
    ),
    *harmless(
        "Storage",
        flag="BIGMODEL",
        numbers="""WELLDIMS REGDIMS FAULTDIM VFPPDIMS VFPIDIMS AQUDIMS SMRYDIMS WSEGDIMS ACTDIMS
            UDQDIMS UDADIMS UDQPARAM NSTACK MEMORY NUMRES""",
        optional="UDTDIMS PIMTDIMS NETWORK TRACERS",
    ),
    *harmless("Storage", flow_refuses=True, optional="LGR SOLVDIMS"),
    *harmless(
        "Solver",
        flag="BLACKOIL FULLIMP",
        numbers="TUNING TUNINGDP NUPCOL",
        optional="TUNINGL TUNINGS NEXT CPR PARALLEL WSEGITER MINNPCOL NETBALAN",
        record="NEXTSTEP ZIPPY2 SOLVDIRS",
    ),
    *harmless(
        "Solver",
        flow_refuses=True,
        flag="IMPLICIT NOCASC CART",
        optional="IMPES TSCRIT CVCRIT ZIPP2OFF WLIMTOL GCONTOL MATCORR",
    ),
    *declined("laboratory units", flag="LAB"),
    *declined("switches for special behaviour", numbers="OPTIONS"),
    *declined("a restart", record="RESTART LOAD"),
    *declined(
        "enhanced recovery",
        flag="POLYMER SOLVENT FOAM BRINE",
        unknown="SURFACT WPOLYMER WSOLVENT WFOAM WSALT",
    ),
    *declined("heat", flag="THERMAL TEMP"),
    *declined("diffusion", flag="DIFFUSE"),
    *declined("storage of carbon dioxide", flag="CO2STORE"),
)
DECLINED_ITEMS = (
    DeclinedItems("NUMRES", (1,), "several reservoirs", unless="1"),
    DeclinedItems("PETOPTS", (), unless="INITNNC TRANPORV"),
)
