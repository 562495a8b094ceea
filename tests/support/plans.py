"""Short ways to write schedules."""

from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell


def monthly(months, *wells, start=0.0):
    return Schedule(start, tuple(start + 30.0 * n for n in range(1, months + 1)), wells)


def own_well(name, *controls, injector=False, water_cut=None):
    """Each control is (day, bhp, rate)."""
    return ScheduledWell(name, injector, None, tuple(Control(*c) for c in controls), water_cut)


def new_well(name, where, *controls, **options):
    """`where` is a Bore, or the i and j of a well in the top layer."""
    bore = where if isinstance(where, Bore) else Bore((*where, 1), "k", 1, 0.2)
    return own_well(name, *controls, **options)._replace(bore=bore)
