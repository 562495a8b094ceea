"""Seeded decks that mix the physics and the controls in ways that no reference deck does."""

import numpy as np
from scipy.ndimage import gaussian_filter
from support.decks import blocks, write_deck


def random_deck(folder, seed):
    rng = np.random.default_rng(seed)
    shape = (int(rng.integers(8, 14)), int(rng.integers(6, 12)), int(rng.choice([1, 3, 6])))
    size = (rng.choice([15, 40, 100]), rng.choice([20, 50]), rng.choice([1, 3, 8]))
    noise = gaussian_filter(rng.normal(size=shape[::-1]), (0.3, 1, 1))
    mean = rng.choice([30, 300, 2000])
    permeability = mean * np.exp(rng.choice([0.5, 2]) * noise / noise.std()).ravel()
    grid = (
        f"PERMX\n{_column(permeability)} /\nPORO\n{_column(rng.uniform(0.05, 0.3, noise.size))} /"
    )
    grid += "\nCOPY\n PERMX PERMY /\n PERMX PERMZ /\n/\n"
    grid += f"MULTIPLY\n PERMZ {rng.choice([0.01, 0.1, 1])} /\n/\n"
    contact = 2000 + shape[2] * size[2] * (rng.choice([0.67, 50]) if shape[2] > 1 else 50)
    pores = 0.17 * np.prod(shape) * np.prod(size)
    return write_deck(
        folder,
        shape,
        runspec="TABDIMS\n 2* 40 /",
        geometry=blocks(shape, size),
        grid=grid,
        props=_properties(rng),
        solution=f"EQUIL\n 2000 200 {contact} 0 4* 0 /",
        schedule=_schedule(rng, shape, pores / rng.choice([700, 3000]), min(3000 / mean, 50) + 3),
    )


def _column(values):
    return "\n".join(f"{value:.5g}" for value in values)


def _properties(rng):
    x = np.linspace(0, 1, rng.choice([5, 12, 30]))
    water, oil = rng.uniform(1.5, 4, 2)
    rows = np.column_stack(
        [0.15 + 0.6 * x, 0.5 * x**water, (1 - x) ** oil, rng.choice([0, 0.1, 1]) * (1 - x) ** 3]
    )
    table = "\n".join(" ".join(f"{value:.6f}" for value in row) for row in rows)
    return f"""
PVCDO
 200 {rng.uniform(1, 1.4):.3f} {rng.choice([1e-5, 1e-4, 3e-4])} {rng.choice([0.4, 3, 40])} 1e-4 /
PVTW
 200 1.02 4e-5 0.5 0 /
ROCK
 200 {rng.choice([0, 5e-5])} /
DENSITY
 {rng.choice([700, 900])} 1030 1 /
SWOF
{table}
 1 1 0 0 /
"""


def _schedule(rng, shape, rate, drawdown):
    names = ["I1", "I2", "P1", "P2", "P3"]
    heads = np.unravel_index(rng.choice(shape[0] * shape[1], 5, replace=False), shape[:2])
    text = "WELSPECS\n"
    for name, i, j in zip(names, *heads, strict=True):
        phase = "WATER" if name[0] == "I" else "OIL"
        text += f" {name} G {i + 1} {j + 1} 1* {phase} 3* {rng.choice(['YES', 'YES', 'NO'])} /\n"
    text += "/\nCOMPDAT\n"
    for name in names:
        text += (
            f" {name} 2* 1 {rng.integers(1, shape[2] + 1)} OPEN 2* 0.2 1* {rng.choice([0, 3])} /\n"
        )
    text += "/\nWTEST\n '*' 1 P /\n/\n"
    for _ in range(3):
        text += "WCONINJE\n"
        for name in names[:2]:
            limit, bhp = rate * rng.choice([0.3, 0.6, 3]), 200 + drawdown * rng.uniform(0.3, 1)
            text += f" {name} WATER OPEN RATE {limit:.4g} 1* {bhp:.5g} /\n"
        text += "/\nWCONPROD\n"
        for name in names[2:]:
            limits, bhp = ["1*"] * 5, 200 - drawdown * rng.uniform(0.3, 1)
            limits[rng.choice([0, 1, 3, 4])] = f"{rate * rng.choice([0.1, 0.4, 3]):.4g}"
            text += f" {name} OPEN BHP {' '.join(limits)} {bhp:.5g} /\n"
        text += "/\nTSTEP\n 10*30 /\n"
    return text
