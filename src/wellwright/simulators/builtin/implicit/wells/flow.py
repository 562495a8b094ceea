"""Any well's rates at its bhp, with segments or without."""

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.wells.inflow import set_rates
from wellwright.simulators.builtin.implicit.wells.segments import set_segment_rates
from wellwright.simulators.builtin.records import ON_PRESSURE, ON_RATE, Record, Wells


@inlined
def flows(well: Record) -> bool:
    return well.mode == ON_PRESSURE or well.mode == ON_RATE


@inlined
def span(wells: Wells, well: Record) -> slice:
    """Of its present connections."""
    setting = wells.settings[well.setting]
    return slice(setting.first, setting.last)


@inlined
def segment_span(setting: Record) -> slice:
    return slice(setting.first_segment, setting.last_segment)


@kernel
def flow_at(wells: Wells, well: Record, bhp: float, one_way: bool) -> None:
    setting, connections = wells.settings[well.setting], wells.connections[span(wells, well)]
    well.bhp = bhp
    if setting.last_segment > setting.first_segment:
        segments = wells.segments[segment_span(setting)]
        set_segment_rates(well, setting, connections, segments, one_way)
    else:
        set_rates(well, setting, connections, one_way)
