"""Rock and water, which change so little with pressure that a parabola describes each."""

from typing import Any

import numpy as np

from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.lanes import Buffer, Floats, Lanes


@inlined
def rock_growth(rock: Any, cell: int, pressure: Lanes) -> tuple[Lanes, Lanes]:
    """x + x²/2 with x = c (p − p_ref): the pores' relative growth, and its slope."""
    x = rock.compressibility[cell] * (pressure - rock.reference_pressure[cell])
    return x + 0.5 * x * x, rock.compressibility[cell] * (1.0 + x)


def fit_parabola(pressure: Floats, values: Floats) -> Floats:
    """Its three coefficients, the constant first."""
    fitted = np.polynomial.polynomial.polyfit(pressure, values, min(len(values) - 1, 2))
    return np.pad(fitted, (0, 3 - len(fitted)))


@inlined
def on_parabola(table: Buffer, first: int, pressure: Lanes) -> tuple[Lanes, Lanes]:
    """The value and the slope."""
    mean_slope = table[first + 1] + table[first + 2] * pressure
    return table[first] + mean_slope * pressure, mean_slope + table[first + 2] * pressure
