"""Groups, tubing and well segments."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

# These act only through another keyword or item that is declined.
_IDLE = "Idle"

KEYWORDS = (
    *obeyed("Groups", "SCHEDULE", list="GRUPTREE GEFAC"),
    *harmless(_IDLE, optional="VFPPROD VFPINJ GUIDERAT", list="WGRUPCON WVFPEXP"),
    *harmless(_IDLE, flow_refuses=True, optional="VFPCHK"),
    *declined(
        "group control",
        list="GCONPROD GCONINJE GECON",
        unknown="GCONSALE GCONSUMP GCONPRI GRUPTARG GPMAINT PRIORITY",
    ),
    *declined("a surface network", unknown="GRUPNET BRANPROP NODEPROP"),
    *declined("a multi-segment well", unknown="WELSEGS COMPSEGS WSEGVALV WSEGSICD WSEGAICD"),
)
DECLINED_ITEMS: tuple[DeclinedItems, ...] = ()
