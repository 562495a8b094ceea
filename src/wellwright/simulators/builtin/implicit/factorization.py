"""The second stage of the preconditioner: an incomplete block LU that changes only the diagonal.

    M = (D + L) D⁻¹ (D + U),    D_j = A_jj − Σ L_ji D_i⁻¹ U_ij

It is exact along a column of thin cells, where capillarity and gravity couple most. A face's flux
leaves its low cell and enters its high one, so U is its derivative by the high cell, and L minus
that by the low one. FaceConstants that only water can cross are passed quickly.
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.duals import Dual, dual
from wellwright.simulators.builtin.graph import Fans
from wellwright.simulators.builtin.implicit.state import (
    Jacobian,
    Triple,
    put_slopes,
    put_triple,
    slopes,
    times,
    triple,
    water_slopes,
)
from wellwright.simulators.builtin.lanes import Buffer, Lanes, zeros

_BOOST = 1 + 2e-5  # of the pivots' pressure column, above what float32 loses by cancellation


@inlined
def _water_times(water: Buffer, at: int, x: Triple) -> Lanes:
    return water[at] * x[0] + water[at + 1] * x[1]


@inlined
def _combined(row: Dual, first: Dual, second: Dual, third: Dual) -> Dual:
    """A row times a block."""
    return first * row.by_pressure + second * row.by_water + third * row.by_third


@inlined
def _cross(a: Dual, b: Dual) -> Triple:
    return (
        a.by_water * b.by_third - a.by_third * b.by_water,
        a.by_third * b.by_pressure - a.by_pressure * b.by_third,
        a.by_pressure * b.by_water - a.by_water * b.by_pressure,
    )


@inlined
def _inverse(water: Dual, oil: Dual, gas: Dual) -> tuple[Dual, Dual, Dual]:
    u, v, w = _cross(oil, gas), _cross(gas, water), _cross(water, oil)
    scale = 1.0 / times(water, u)
    return (
        dual(scale, u[0], v[0], w[0]) * (scale * (1 / _BOOST)),
        dual(scale, u[1], v[1], w[1]) * scale,
        dual(scale, u[2], v[2], w[2]) * scale,
    )


@entry
def factorize(faces: Fans, jacobian: Jacobian) -> None:
    """`pivot` comes with the wells' part of the diagonal, and leaves as D⁻¹."""
    pivot, storage = jacobian.pivot, jacobian.storage
    for cell in range(len(pivot) // 9):
        start, end, at = faces.first[cell], faces.first[cell + 1], 9 * cell
        water = slopes(pivot, at) + water_slopes(storage, 8 * cell)
        oil = slopes(pivot, at + 3) + slopes(storage, 8 * cell + 2)
        gas = slopes(pivot, at + 6) + slopes(storage, 8 * cell + 5)
        for face in range(start, end):
            water += water_slopes(jacobian.water, 4 * face)
            if jacobian.mobile[face]:
                oil += slopes(jacobian.by_low, 6 * face)
                gas += slopes(jacobian.by_low, 6 * face + 3)
        first, second, third = _inverse(water, oil, gas)
        put_slopes(pivot, at, first)
        put_slopes(pivot, at + 3, second)
        put_slopes(pivot, at + 6, third)
        for face in range(start, end):
            at, water = 9 * faces.high[face], water_slopes(jacobian.water, 4 * face + 2)
            share = first * jacobian.water[4 * face] + second * jacobian.water[4 * face + 1]
            row = slopes(pivot, at) + water * (share.by_pressure - 1.0)
            if jacobian.mobile[face]:
                oil = slopes(jacobian.by_high, 6 * face)
                gas = slopes(jacobian.by_high, 6 * face + 3)
                row = row + oil * share.by_water + gas * share.by_third
                share = _combined(slopes(jacobian.by_low, 6 * face), first, second, third)
                fill = _combined(share, water, oil, gas) - oil
                put_slopes(pivot, at + 3, slopes(pivot, at + 3) + fill)
                share = _combined(slopes(jacobian.by_low, 6 * face + 3), first, second, third)
                fill = _combined(share, water, oil, gas) - gas
                put_slopes(pivot, at + 6, slopes(pivot, at + 6) + fill)
            put_slopes(pivot, at, row)


@inlined
def _solved(pivot: Buffer, cell: int, load: Triple) -> Triple:
    return (
        times(slopes(pivot, 9 * cell), load),
        times(slopes(pivot, 9 * cell + 3), load),
        times(slopes(pivot, 9 * cell + 6), load),
    )


@kernel
def sweep_forward(faces: Fans, jacobian: Jacobian, pressure: Buffer, x: Buffer, ux: Buffer) -> None:
    """x comes as a residual r. It leaves as p + (D + L)⁻¹ (r − A p), for the first stage's change
    of pressure p, and `ux` as U p."""
    storage, by_low, by_high = jacobian.storage, jacobian.by_low, jacobian.by_high
    for cell in range(len(jacobian.pivot) // 9):
        start, end, own = faces.first[cell], faces.first[cell + 1], pressure[cell]
        water, oil, gas = triple(x, cell)
        water -= storage[8 * cell] * own
        oil -= storage[8 * cell + 2] * own
        gas -= storage[8 * cell + 5] * own
        upper_water = upper_oil = upper_gas = zeros(x)
        for face in range(start, end):
            other = pressure[faces.high[face]]
            upper_water += jacobian.water[4 * face + 2] * other
            water -= jacobian.water[4 * face] * own
            if jacobian.mobile[face]:
                upper_oil += by_high[6 * face] * other
                upper_gas += by_high[6 * face + 3] * other
                oil, gas = oil - by_low[6 * face] * own, gas - by_low[6 * face + 3] * own
        y = _solved(jacobian.pivot, cell, (water - upper_water, oil - upper_oil, gas - upper_gas))
        y = y[0] + own, y[1], y[2]
        put_triple(x, cell, y[0], y[1], y[2])
        put_triple(ux, cell, upper_water, upper_oil, upper_gas)
        for face in range(start, end):
            high = faces.high[face]
            at, other = 3 * high, pressure[high]
            x[at] += (
                _water_times(jacobian.water, 4 * face, y) + jacobian.water[4 * face + 2] * other
            )
            if jacobian.mobile[face]:
                x[at + 1] += times(slopes(by_low, 6 * face), y) + by_high[6 * face] * other
                x[at + 2] += times(slopes(by_low, 6 * face + 3), y) + by_high[6 * face + 3] * other


@kernel
def sweep_backward(faces: Fans, jacobian: Jacobian, x: Buffer, product: Buffer) -> None:
    """Finish x, and turn `product` from U p into A x, without the wells."""
    storage, by_low, by_high = jacobian.storage, jacobian.by_low, jacobian.by_high
    for cell in range(len(jacobian.pivot) // 9 - 1, -1, -1):
        start, end = faces.first[cell], faces.first[cell + 1]
        water, oil, gas = triple(product, cell)
        for face in range(end - 1, start - 1, -1):
            other = triple(x, faces.high[face])
            water -= _water_times(jacobian.water, 4 * face + 2, other)
            if jacobian.mobile[face]:
                gas -= times(slopes(by_high, 6 * face + 3), other)
                oil -= times(slopes(by_high, 6 * face), other)
        y, rise = triple(x, cell), _solved(jacobian.pivot, cell, (water, oil, gas))
        own = y[0] + rise[0], y[1] + rise[1], y[2] + rise[2]
        put_triple(x, cell, own[0], own[1], own[2])
        water = _water_times(storage, 8 * cell, own)
        oil = times(slopes(storage, 8 * cell + 2), own)
        gas = times(slopes(storage, 8 * cell + 5), own)
        for face in range(end - 1, start - 1, -1):
            high = faces.high[face]
            other = triple(x, high)
            flux = _water_times(jacobian.water, 4 * face, own)
            flux += _water_times(jacobian.water, 4 * face + 2, other)
            water += flux
            product[3 * high] -= flux
            if jacobian.mobile[face]:
                flux = times(slopes(by_low, 6 * face + 3), own)
                flux += times(slopes(by_high, 6 * face + 3), other)
                gas += flux
                product[3 * high + 2] -= flux
                flux = times(slopes(by_low, 6 * face), own)
                flux += times(slopes(by_high, 6 * face), other)
                oil += flux
                product[3 * high + 1] -= flux
        put_triple(product, cell, water, oil, gas)
