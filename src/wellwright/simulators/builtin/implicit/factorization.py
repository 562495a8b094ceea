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
    Memory,
    Triple,
    put_slopes,
    slopes,
    times,
    triple,
)
from wellwright.simulators.builtin.lanes import Buffer, Lanes, fused, zeros

_SHRINK = 1 - 2e-5  # of the inverse pivots, against what float32 loses by cancellation


@inlined
def _combined(row: Dual, first: Dual, second: Dual, third: Dual) -> Dual:
    """A row times a block."""
    return first * row.by_pressure + second * row.by_water + third * row.by_third


@inlined
def _inverse(water: Dual, oil: Dual, gas: Dual) -> tuple[Dual, Dual, Dual]:
    """Eliminates the saturations first. Without hydrocarbons that leaves 1 / water.by_pressure."""
    scale = 1.0 / (oil.by_water * gas.by_third - oil.by_third * gas.by_water)
    second = dual(scale, 0.0, gas.by_third * scale, -oil.by_third * scale)
    third = dual(scale, 0.0, -gas.by_water * scale, oil.by_water * scale)
    column = scale, oil.by_pressure, gas.by_pressure
    second_lag, third_lag = times(second, column), times(third, column)
    pivot = water.by_pressure - water.by_water * second_lag - water.by_third * third_lag
    first = dual(scale, 1.0, 0.0, 0.0) - second * water.by_water - third * water.by_third
    first *= _SHRINK / pivot
    return first, second - first * second_lag, third - first * third_lag


@entry
def factorize(faces: Fans, memory: Memory) -> None:
    """`pivot` comes with the wells' part of the diagonal, and leaves as D⁻¹."""
    jacobian, components = memory.jacobian, memory.now.components
    pivot, storage, flux = jacobian.pivot, jacobian.storage, jacobian.water
    for cell in range(len(components)):
        start, end, at = faces.first[cell], faces.first[cell + 1], 9 * cell
        diagonal = pivot[at] + storage[8 * cell]
        for face in range(start, end):
            diagonal += flux[4 * face]
        if components[cell] == 3:
            _invert(faces, memory, cell, diagonal)
        else:
            pivot[at] = _SHRINK / diagonal
        for face in range(start, end):
            high = faces.high[face]
            share = pivot[at] * flux[4 * face] - 1.0
            if components[cell] == 3:
                share += pivot[at + 3] * flux[4 * face + 2]
            pivot[9 * high] += share * flux[4 * face + 1]
            if components[high] == 3:
                pivot[9 * high + 1] += share * flux[4 * face + 3]
            if jacobian.mobile[face]:
                _pass_hydrocarbons(memory, face, at, 9 * high)


@inlined
def _invert(faces: Fans, memory: Memory, cell: int, diagonal: Lanes) -> None:
    jacobian, pivot, at = memory.jacobian, memory.jacobian.pivot, 9 * cell
    by_water = pivot[at + 1] + jacobian.storage[8 * cell + 1]
    oil = slopes(pivot, at + 3) + slopes(jacobian.storage, 8 * cell + 2)
    gas = slopes(pivot, at + 6) + slopes(jacobian.storage, 8 * cell + 5)
    for face in range(faces.first[cell], faces.first[cell + 1]):
        by_water += jacobian.water[4 * face + 2]
        if jacobian.mobile[face]:
            oil += slopes(jacobian.by_low, 6 * face)
            gas += slopes(jacobian.by_low, 6 * face + 3)
    first, second, third = _inverse(dual(diagonal, diagonal, by_water, pivot[at + 2]), oil, gas)
    put_slopes(pivot, at, first)
    put_slopes(pivot, at + 3, second)
    put_slopes(pivot, at + 6, third)


@inlined
def _pass_hydrocarbons(memory: Memory, face: int, low: int, high: int) -> None:
    """What the face's oil and gas add to its high cell's pivot."""
    jacobian, pivot, flux = memory.jacobian, memory.jacobian.pivot, memory.jacobian.water
    first, second, third = slopes(pivot, low), slopes(pivot, low + 3), slopes(pivot, low + 6)
    water = dual(flux[4 * face + 1], flux[4 * face + 1], flux[4 * face + 3], 0.0)
    oil, gas = slopes(jacobian.by_high, 6 * face), slopes(jacobian.by_high, 6 * face + 3)
    share = first * flux[4 * face] + second * flux[4 * face + 2]
    put_slopes(pivot, high, slopes(pivot, high) + oil * share.by_water + gas * share.by_third)
    share = _combined(slopes(jacobian.by_low, 6 * face), first, second, third)
    put_slopes(pivot, high + 3, slopes(pivot, high + 3) + _combined(share, water, oil, gas) - oil)
    share = _combined(slopes(jacobian.by_low, 6 * face + 3), first, second, third)
    put_slopes(pivot, high + 6, slopes(pivot, high + 6) + _combined(share, water, oil, gas) - gas)


@inlined
def _solved(pivot: Buffer, cell: int, load: Triple, start: Triple) -> Triple:
    """start + D⁻¹ load, but for the first column of the first row."""
    return (
        start[0] + pivot[9 * cell + 1] * load[1] + pivot[9 * cell + 2] * load[2],
        start[1] + times(slopes(pivot, 9 * cell + 3), load),
        start[2] + times(slopes(pivot, 9 * cell + 6), load),
    )


@kernel
def sweep_forward(faces: Fans, memory: Memory, pressure: Buffer, x: Buffer, ux: Buffer) -> None:
    """x comes as a residual r. It leaves as p + (D + L)⁻¹ (r − A p), for the first stage's change
    of pressure p, and `ux` as U p."""
    jacobian, components, none = memory.jacobian, memory.now.components, zeros(x)
    storage, flux = jacobian.storage, jacobian.water
    by_low, by_high = jacobian.by_low, jacobian.by_high
    for cell in range(len(components)):
        start, end, own = faces.first[cell], faces.first[cell + 1], pressure[cell]
        water, upper = x[3 * cell] - storage[8 * cell] * own, none
        for face in range(start, end):
            upper += flux[4 * face + 1] * pressure[faces.high[face]]
            water -= flux[4 * face] * own
        water, ux[3 * cell] = water - upper, upper
        y = own + jacobian.pivot[9 * cell] * water, none, none
        if components[cell] == 3:
            oil = x[3 * cell + 1] - storage[8 * cell + 2] * own
            gas = x[3 * cell + 2] - storage[8 * cell + 5] * own
            upper_oil = upper_gas = none
            for face in range(start, end):
                if jacobian.mobile[face]:
                    upper_oil += by_high[6 * face] * pressure[faces.high[face]]
                    upper_gas += by_high[6 * face + 3] * pressure[faces.high[face]]
                    oil, gas = oil - by_low[6 * face] * own, gas - by_low[6 * face + 3] * own
            y = _solved(jacobian.pivot, cell, (water, oil - upper_oil, gas - upper_gas), y)
            x[3 * cell + 1], x[3 * cell + 2] = y[1], y[2]
            ux[3 * cell + 1], ux[3 * cell + 2] = upper_oil, upper_gas
        x[3 * cell] = y[0]
        for face in range(start, end):
            at, other = 3 * faces.high[face], pressure[faces.high[face]]
            water = x[at] + flux[4 * face] * y[0] + flux[4 * face + 1] * other
            x[at] = water + flux[4 * face + 2] * y[1] if components[cell] == 3 else water
            if jacobian.mobile[face]:
                x[at + 1] += times(slopes(by_low, 6 * face), y) + by_high[6 * face] * other
                x[at + 2] += times(slopes(by_low, 6 * face + 3), y) + by_high[6 * face + 3] * other


@kernel
def sweep_backward(faces: Fans, memory: Memory, x: Buffer, product: Buffer) -> None:
    """Finish x, and turn `product` from U p into A x, without the wells."""
    jacobian, components, none = memory.jacobian, memory.now.components, zeros(x)
    storage, flux = jacobian.storage, jacobian.water
    by_low, by_high = jacobian.by_low, jacobian.by_high
    for cell in range(len(components) - 1, -1, -1):
        start, end, water = faces.first[cell], faces.first[cell + 1], product[3 * cell]
        for face in range(end - 1, start - 1, -1):
            high = faces.high[face]
            if components[high] == 3:
                water -= flux[4 * face + 3] * x[3 * high + 1]
            water -= flux[4 * face + 1] * x[3 * high]
        own = x[3 * cell] + jacobian.pivot[9 * cell] * water, none, none
        water_product = oil = gas = none
        if components[cell] == 3:
            oil, gas = product[3 * cell + 1], product[3 * cell + 2]
            for face in range(end - 1, start - 1, -1):
                if jacobian.mobile[face]:
                    other = triple(x, faces.high[face])
                    gas -= times(slopes(by_high, 6 * face + 3), other)
                    oil -= times(slopes(by_high, 6 * face), other)
            own = own[0], x[3 * cell + 1], x[3 * cell + 2]
            own = _solved(jacobian.pivot, cell, (water, oil, gas), own)
            x[3 * cell + 1], x[3 * cell + 2] = own[1], own[2]
            water_product = storage[8 * cell + 1] * own[1]
            oil = times(slopes(storage, 8 * cell + 2), own)
            gas = times(slopes(storage, 8 * cell + 5), own)
        x[3 * cell] = own[0]
        water_product = fused(storage[8 * cell], own[0], water_product)
        for face in range(end - 1, start - 1, -1):
            high = faces.high[face]
            water = fused(flux[4 * face], own[0], flux[4 * face + 1] * x[3 * high])
            if components[cell] == 3:
                water += flux[4 * face + 2] * own[1]
            if components[high] == 3:
                water += flux[4 * face + 3] * x[3 * high + 1]
            water_product += water
            product[3 * high] -= water
            if jacobian.mobile[face]:
                other = triple(x, high)
                part = times(slopes(by_low, 6 * face + 3), own)
                part += times(slopes(by_high, 6 * face + 3), other)
                gas += part
                product[3 * high + 2] -= part
                part = times(slopes(by_low, 6 * face), own) + times(
                    slopes(by_high, 6 * face), other
                )
                oil += part
                product[3 * high + 1] -= part
        product[3 * cell] = water_product
        if components[cell] == 3:
            product[3 * cell + 1], product[3 * cell + 2] = oil, gas
