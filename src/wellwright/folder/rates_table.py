"""A plan's volumes and pressures as a DataFrame, by realization, date and well."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wellwright.folder.arrays import Floats, PlanVolumes


def rates_table(flows: PlanVolumes, realizations: Sequence[str], begins: datetime) -> pd.DataFrame:
    """`begins` is the date of `start_day`. Every deck gives the same columns."""
    shape = flows.oil.shape

    def column(values: NDArray[Any] | None, missing: float = np.nan) -> Floats:
        return np.broadcast_to(missing if values is None else values, shape).flatten()

    def of_the_field(values: Floats | None) -> Floats:
        return column(None if values is None else values[..., None])

    totals = {
        "oil": flows.oil,
        "water": flows.water,
        "liquid": flows.oil + flows.water,
        "gas": flows.gas,
        "water_injection": flows.injected_water,
        "gas_injection": flows.injected_gas,
    }
    rates = {name: None if total is None else flows.rates(total) for name, total in totals.items()}
    day = of_the_field(flows.days)
    return pd.DataFrame(
        {
            "date": np.datetime64(begins, "s") + np.round(day * 86400).astype("timedelta64[s]"),
            "realization": np.repeat(np.array(realizations, dtype=str), shape[1] * shape[2]),
            "well": np.tile(flows.wells, shape[0] * shape[1]),
            "day": day,
            "step_days": of_the_field(np.diff(flows.days, prepend=0.0)),
            **{f"{name}_rate": column(rate, 0.0) for name, rate in rates.items()},
            **{f"{name}_total": column(total, 0.0) for name, total in totals.items()},
            "bhp": column(flows.bhp).astype(float),
            "thp": column(flows.thp).astype(float),
            "field_pressure": of_the_field(flows.field_pressure),
            "field_npv": of_the_field(flows.cash),
        },
        copy=False,
    )
