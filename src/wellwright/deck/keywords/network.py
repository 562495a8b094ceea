"""Groups, tubing and well segments."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

KEYWORDS = (
    *obeyed(
        "Groups", "SCHEDULE", list="GRUPTREE GEFAC GCONPROD GCONINJE WGRUPCON", optional="GUIDERAT"
    ),
    *obeyed("Tubing", "SCHEDULE", optional="VFPPROD VFPINJ", list="WVFPEXP"),
    *obeyed("Segments", "SCHEDULE", list="WELSEGS COMPSEGS WSEGVALV"),
    *harmless("Output", flow_refuses=True, optional="VFPCHK"),
    *declined(
        "another kind of group control",
        list="GECON",
        unknown="GCONSALE GCONSUMP GCONPRI GRUPTARG GPMAINT PRIORITY",
    ),
    *declined("a surface network", unknown="GRUPNET BRANPROP NODEPROP"),
    *declined("an inflow control device", unknown="WSEGSICD WSEGAICD"),
)
DECLINED_ITEMS: tuple[DeclinedItems, ...] = ()
