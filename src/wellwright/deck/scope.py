"""Three kinds of keyword: understood, harmless, or declined by the built-in engine."""

from collections.abc import Iterator
from difflib import get_close_matches

from wellwright.deck.geology.properties import target_of
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import (
    CELL_ARRAYS,
    MULTIPLIERS,
    OPERATIONS,
    SECTIONS,
    SHAPES,
    words,
)
from wellwright.errors import Fault

_EDITING = OPERATIONS | {"BOX", "ENDBOX"}
UNDERSTOOD = {
    "RUNSPEC": words("""
        DIMENS OIL WATER FIELD METRIC PVT-M START NOGRAV TABDIMS EQLDIMS GRIDOPTS EQLOPTS SATOPTS
        NONNC
    """),
    "GRID": _EDITING | MULTIPLIERS | words("""
        SPECGRID DX DY DZ DXV DYV DZV TOPS DEPTHZ COORD ZCORN ACTNUM PORO NTG PERMX PERMY PERMZ
        MULTPV MINPV MINPORV MINPVV MULTNUM FLUXNUM OPERNUM FAULTS MULTFLT MULTREGT NNC PINCH
        GDFILE GRIDUNIT NONNC OLDTRAN
    """),
    "EDIT": _EDITING | MULTIPLIERS | words("""
        PORV MULTPV DEPTH TRANX TRANY TRANZ MULTFLT MULTREGT EDITNNC
    """),
    "PROPS": _EDITING | words("PVDO PVCDO PVTW ROCK DENSITY GRAVITY SWOF SWFN SOF2 SOF3 ROCKOPTS"),
    "REGIONS": _EDITING | words("SATNUM PVTNUM EQLNUM ROCKNUM MULTNUM FLUXNUM OPERNUM"),
    "SOLUTION": _EDITING | words("EQUIL PRESSURE SWAT"),
    "SCHEDULE": words("""
        DATES TSTEP TIME WELSPECS COMPDAT COMPORD COMPLUMP WCONPROD WCONINJE WCONHIST WCONINJH
        WHISTCTL WELOPEN WELTARG WPIMULT WEFAC GEFAC WECON WTEST WLIST GRUPTREE
    """),
}  # fmt: skip
_WITH_DECLINED_ITEMS = words("EQLOPTS SATOPTS SPECGRID ROCKOPTS NNC EDITNNC MULTREGT")

_OUTPUT = words("""
    TITLE ECHO NOECHO WARN NOWARN NOWARNEP MESSAGES MSGFILE DEBUG DEBUG3 EXTRAPMS UNIFIN UNIFOUT
    UNIFOUTS UNIFSAVE MULTIN MULTOUT MULTOUTS FMTIN FMTOUT FMTSAVE FMTHMD SAVE INIT GRIDFILE NOGGF
    MONITOR NOMONITO INSPEC NOINSPEC RSSPEC NORSSPEC OUTSOL OUTRAD FILLEPS MAPAXES MAPUNITS GDORIENT
    DATUM DATUMR DATUMRX WRFT WRFTPLT WPAVE WWPAVE WPAVEDEP SUMTHIN NOSIM SKIPREST FILEUNIT
    FORMFEED MESSSRVC NMESSAGE BOUNDARY WELDEBUG PETOPTS MULTREAL LICENSES RUNSUM
""")
_SIZES = words("""
    WELLDIMS REGDIMS FAULTDIM VFPPDIMS VFPIDIMS AQUDIMS SMRYDIMS WSEGDIMS ACTDIMS UDQDIMS UDADIMS
    UDTDIMS UDQPARAM PIMTDIMS NSTACK MEMORY BIGMODEL NUMRES NETWORK LGR TRACERS SOLVDIMS
""")
_SOLVER = words("""
    TUNING TUNINGDP TUNINGL TUNINGS NEXTSTEP NEXT NUPCOL IMPLICIT IMPES CPR NOCASC PARALLEL
    TSCRIT CVCRIT ZIPPY2 ZIPP2OFF WSEGITER NEWTRAN CART BLACKOIL NOHYST COORDSYS FULLIMP SOLVDIRS
    MINNPCOL WLIMTOL GCONTOL NETBALAN MATCORR
""")
# These act only on gas, or only through another keyword or item that is declined.
_IDLE = words("""
    DRSDT DRVDT RSVD RVVD PBVD PDVD PVDG SGOF SGFN STONE STONE1 STONE2 IMBNUM VFPPROD
    VFPINJ VFPCHK WGRUPCON GUIDERAT SCALECRS RTEMP RTEMPA ENDNUM MISCNUM TOLCRIT PMAX STCOND
    WVFPEXP WPOTCALC
""")
HARMLESS = _OUTPUT | _SIZES | _SOLVER | _IDLE | set(SECTIONS)

_TOPICS = {
    "a gas phase": "GAS DISGAS VAPOIL VAPWAT PVTO PVTG PVCO SLGOF SGAS RS RV RSCONST RSCONSTT",
    "an aquifer": "AQUFETP AQUFET AQUCT AQUANCON AQUNUM AQUCON AQUFLUX AQUCHWAT AQUTAB",
    "end-point scaling": "ENDSCALE SWL SWCR SWU SOWCR SGL SGCR SGU SOGCR KRW KRWR KRO KRORW PCW "
    "SWATINIT ENPTVD ENKRVD JFUNC",
    "hysteresis": "EHYSTR",
    "group control": "GCONPROD GCONINJE GCONSALE GCONSUMP GECON GCONPRI GRUPTARG GPMAINT PRIORITY",
    "a surface network": "GRUPNET BRANPROP NODEPROP",
    "a multi-segment well": "WELSEGS COMPSEGS WSEGVALV WSEGSICD WSEGAICD",
    "a conditional action": "ACTIONX ACTION ACTIONW ACTIONG ACTIONR ENDACTIO PYACTION",
    "a user-defined quantity": "UDQ",
    "local grid refinement": "CARFIN RADFIN REFINE ENDFIN WELSPECL COMPDATL AMALGAM COARSEN",
    "dual porosity": "DUALPORO DUALPERM SIGMA SIGMAV",
    "rock compaction": "ROCKCOMP ROCKTAB ROCK2D OVERBURD",
    "a threshold pressure": "THPRES THPRESFT",
    "enhanced recovery": "POLYMER SOLVENT FOAM SURFACT BRINE WPOLYMER WSOLVENT WFOAM WSALT",
    "heat": "THERMAL TEMP",
    "a tracer": "TRACER WTRACER API",
    "a restart": "RESTART LOAD",
    "a radial grid": "RADIAL SPIDER",
    "block-centred transmissibility": "OLDTRANR",
}
MEANINGS = {name: topic for topic, names in _TOPICS.items() for name in names.split()}


def declined(keyword: Keyword, what: str, line: int | None = None) -> Fault:
    return Fault(keyword.file, line or keyword.line, f"{what} is not in the built-in engine.")


def unsupported(deck: Deck) -> list[Fault]:
    """The first use of each keyword that is declined. Wells' items are judged with the timeline."""
    first: dict[str, Fault] = {}
    for keyword in deck.keywords:
        for fault in _objections(keyword):
            first.setdefault(fault.message, fault)
    faults = list(first.values())
    # On blocks OLDTRAN only names the default.
    if (oldtran := deck.last("OLDTRAN")) and deck.last("ZCORN", "GDFILE"):
        faults.append(declined(oldtran, "OLDTRAN on corner points"))
    if not deck.phases >= {"OIL", "WATER"}:
        heading = deck.all("RUNSPEC")[0]
        faults.insert(0, declined(heading, "A deck without both OIL and WATER"))
    return faults


def _objections(keyword: Keyword) -> Iterator[Fault]:
    name, section = keyword.name, keyword.section
    if keyword.in_action or _is_harmless(name):
        return
    if section == "SUMMARY":  # it only asks for output, unless the next heading was forgotten
        if name in UNDERSTOOD["SCHEDULE"] and name != "TIME":
            yield declined(keyword, _described(name, section))
    elif name not in UNDERSTOOD.get(section, ()):
        yield declined(keyword, _described(name, section))
    elif name in OPERATIONS or name in _WITH_DECLINED_ITEMS:
        for record in keyword.records():
            if what := _declined_target(record) if name in OPERATIONS else _declined_item(record):
                yield declined(keyword, what, record.line)


def _declined_target(record: Record) -> str | None:
    target, section = target_of(record), record.keyword.section
    is_array = target in CELL_ARRAYS and target in UNDERSTOOD[section]
    if is_array or _is_harmless(target) or target.startswith("WORK"):
        return None
    return _described(target, section)


def _declined_item(record: Record) -> str | None:
    name, given = record.keyword.name, [item.upper() for item in record.items if item]
    match name:
        # The options for threshold pressures are idle without THPRES itself.
        case "EQLOPTS" | "SATOPTS" if options := [
            o for o in given if o[:6] not in ("THPRES", "IRREVE")
        ]:
            return f"Option {options[0]} of {name}"
        case "SPECGRID" if record.word(5, "F") == "T":
            return "Item 5 of SPECGRID (a radial grid)"
        case "ROCKOPTS" if record.word(2, "NOSTORE") == "STORE":
            return "Item 2 of ROCKOPTS (the initial pressure as reference)"
        case "NNC" | "EDITNNC" if any(record.number(item, 0.0) for item in (8, 9, 10, 11)):
            return f"Items 8 to 11 of {name} (the connection's own tables)"
        case "MULTREGT" if record.word(5, "ALL") in ("NNC", "NONNC"):
            return "Item 5 of MULTREGT (only some kinds of connection)"
        case "MULTREGT" if record.integer(1, -1) == record.integer(2, -1) >= 0:
            return "MULTREGT inside one region"
    return None


def _is_harmless(name: str) -> bool:
    return name in HARMLESS or name.startswith(("RPT", "FIP"))


def _described(name: str, section: str) -> str:
    if name in MEANINGS:
        return f"{name} ({MEANINGS[name]})"
    if homes := [home for home, names in UNDERSTOOD.items() if name in names]:
        place = f"in {section}" if section else "before RUNSPEC"
        return f"{name} {place} (it belongs in {' or '.join(homes)})"
    similar = get_close_matches(name, UNDERSTOOD.get(section, ()), n=1, cutoff=0.8)
    is_slip = similar and name not in SHAPES
    return f"{name} (unknown; did you mean {similar[0]}?)" if is_slip else name
