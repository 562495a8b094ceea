"""Wells, their controls and time. The items of these are judged as the timeline is read."""

from wellwright.deck.keywords.declaration import DeclinedItems, declined, harmless, obeyed

KEYWORDS = (
    *obeyed("Wells", "SCHEDULE", list="WELSPECS COMPDAT COMPORD COMPLUMP WPIMULT WLIST"),
    *obeyed(
        "Controls",
        "SCHEDULE",
        list="WCONPROD WCONINJE WCONHIST WCONINJH WELOPEN WELTARG WTMULT WEFAC WECON WTEST",
        record="WHISTCTL",
    ),
    *obeyed("Time", "SCHEDULE", list="DATES", numbers="TSTEP TIME"),
    *harmless("Output", list="WRFT WRFTPLT WWPAVE WPAVEDEP", record="WPAVE WPOTCALC"),
    *harmless("Output", flow_refuses=True, list="WELDEBUG"),
    *declined("another form of well control", list="WCONINJ WELCNTL"),
    *declined("a productivity index", list="WELPI"),
    *declined(
        "a conditional action",
        list="ACTIONX",
        flag="ENDACTIO",
        unknown="ACTION ACTIONW ACTIONG ACTIONR PYACTION",
    ),
    *declined("a user-defined quantity", list="UDQ"),
)
DECLINED_ITEMS: tuple[DeclinedItems, ...] = ()
