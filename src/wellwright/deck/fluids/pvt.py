"""The fluids and the rock of each region, from the PROPS section."""

import numpy as np

from wellwright.deck.fluids.tables import (
    by_region,
    fill_defaults,
    region_count,
    require,
    required,
    rows,
    tables_of,
)
from wellwright.deck.model import Fluids
from wellwright.deck.phases import LiveOil, LivePhase, Phase, WetGas
from wellwright.deck.scope import declined
from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats, read_tables
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

_POUNDS_PER_CUBIC_FOOT = 0.06242796  # in one kg/m³
_AIR = 1.22  # kg/m³, for a gas gravity
_SAMPLES = 33  # of a constant-compressibility fluid: 1/B is then right to a few parts per million


def read_fluids(deck: Deck) -> tuple[Fluids, ...]:
    oil, water = _hydrocarbon(deck, "DISGAS", "PVTO", "PVDO", "PVCDO"), required(deck, "PVTW")
    count = _table_count(deck, oil)
    oil_density, water_density, gas_density = _surface_densities(deck, count).T
    oils = _phases(deck, oil, oil_density)
    waters = _slightly_compressible(deck, water, water_density)
    if "GAS" not in deck.phases:
        return tuple(map(Fluids, oils, waters))
    gases = _phases(deck, _hydrocarbon(deck, "VAPOIL", "PVTG", "PVDG"), gas_density)
    return tuple(map(Fluids, oils, waters, gases))


def read_rock(deck: Deck, count: int | None) -> Floats:
    """(regions, 2): reference pressure and compressibility. With no `count`, all that are given."""
    defaults = [deck.units.atmosphere, 0.0]
    keyword = deck.last("ROCK")
    if not keyword:
        return np.tile(defaults, (count or sizes.REGIONS, 1))
    rock = rows(keyword, count or len(read_tables(keyword)), defaults)
    require(keyword, ((rock[:, 1] >= 0) & (rock[:, 1] < 1)).all(), "item 2 must be from 0 to 1")
    return rock


def _hydrocarbon(deck: Deck, switch: str, live: str, *dead: str) -> Keyword:
    """The keyword that describes oil or gas, which must agree with the switch in RUNSPEC."""
    is_live = "GAS" in deck.phases and deck.last(switch)
    for keyword in deck.all(*dead) if is_live else deck.all(live):
        what = f"with {switch}" if is_live else f"without both GAS and {switch}"
        raise UnsupportedError(declined(keyword, f"{keyword.name} {what}"))
    return required(deck, live) if is_live else required(deck, *dead)


def _table_count(deck: Deck, oil: Keyword) -> int:
    if oil.name == "PVTO" and not deck.last("TABDIMS"):
        return max(len(_live_tables(oil)), 1)
    return region_count(deck, "TABDIMS", 2, oil)


def _surface_densities(deck: Deck, count: int) -> Floats:
    """(regions, 3): of oil, water and gas."""
    keyword = required(deck, "DENSITY", "GRAVITY")
    unit = _POUNDS_PER_CUBIC_FOOT if deck.units.name == "FIELD" else 1.0
    if keyword.name == "DENSITY":
        densities = rows(keyword, count, [600 * unit, 999.014 * unit, unit])
    else:
        api, water, gas = rows(keyword, count, [45.5, 1.0, 0.7773]).T
        require(keyword, (api > -131.5).all(), "the API gravity must be above -131.5")
        densities = unit * np.stack((141500 / (api + 131.5), 1000 * water, _AIR * gas), axis=1)
    present = densities if "GAS" in deck.phases else densities[:, :2]
    require(keyword, (present > 0).all(), "densities must be above 0")
    densities[:, 2] *= deck.units.gas_volume
    # Densities serve only to give fluids their weight.
    return densities * (deck.last("NOGRAV") is None)


def _phases(deck: Deck, keyword: Keyword, densities: Floats) -> list[Phase | LivePhase]:
    count = len(densities)
    if keyword.name == "PVCDO":
        return [*_slightly_compressible(deck, keyword, densities)]
    if keyword.name in ("PVDO", "PVDG"):
        tables = zip(densities.tolist(), tables_of(keyword, count, 3), strict=True)
        return [_dead(keyword, density, table) for density, table in tables]
    records = by_region(keyword, count, _live_tables(keyword))
    return [_live(keyword, float(densities[n]), records[n], n + 1) for n in range(count)]


def _dead(keyword: Keyword, density: float, table: Floats) -> Phase:
    falls = (np.diff(table[1]) <= 0).all()
    require(keyword, falls, "the volume factor must not rise with pressure")
    return Phase(density, *_reciprocals(keyword, table))


def _reciprocals(keyword: Keyword, table: Floats) -> Floats:
    """B and μ become 1/B and 1/(Bμ), which are what simulators interpolate."""
    nodes, volume_factor, viscosity = table
    require(keyword, (table[1:] > 1e-9).all(), "volume factors and viscosities must be above 0")
    return np.stack((nodes, 1 / volume_factor, 1 / (volume_factor * viscosity)))


def _live_tables(keyword: Keyword) -> list[list[Floats]]:
    """The records of each table of PVTO or PVTG, which an empty record ends."""
    tables: list[list[Floats]] = [[]]
    for record in read_tables(keyword):
        if record.size:
            tables[-1].append(record)
        else:
            tables.append([])
    return tables if tables[-1] else tables[:-1]


def _live(keyword: Keyword, density: float, records: list[Floats], region: int) -> LivePhase:
    is_oil = keyword.name == "PVTO"
    if len(records) < 2 or any(len(record) < 4 or len(record) % 3 != 1 for record in records):
        raise keyword.error(
            f"table {region} needs two or more records, each of one value and then rows of 3. "
            "Look for a missing value or slash."
        )
    outer, inner = np.array([record[:2] for record in records]).T
    pressure, ratio = (inner, outer) if is_oil else (outer, inner)
    rising = (np.diff(pressure) > 0).all() and (np.diff(outer) > 0).all()
    require(keyword, rising, f"the saturated states of table {region} must rise")
    require(keyword, (ratio >= 0).all(), f"the ratios of table {region} must be 0 or more")
    order = slice(None, None, 1 if is_oil else -1)
    branches: list[Floats] = []
    model = None
    for record in reversed(records):
        branch = record[1:].reshape(-1, 3).T.copy()
        rule = "pressures must rise" if is_oil else "ratios must fall"
        rising = (np.diff(branch[0, order]) > 0).all()
        require(keyword, rising, f"{rule} within each record of table {region}")
        fill_defaults(keyword, branch[:, order], region)
        if branch.shape[1] > 1:
            model = branch
        elif model is None:
            raise keyword.error(
                f"the last record of table {region} has no undersaturated rows. Give it some."
            )
        else:  # it changes in the same proportions as the next branch that is given
            steps = branch[:1] + model[:1] - model[0, 0]
            branch = np.concatenate((steps, branch[1:] * model[1:] / model[1:, :1]))
        branches.insert(0, _reciprocals(keyword, branch[:, order]))
    return (LiveOil if is_oil else WetGas)(density, pressure, ratio, tuple(branches))


def _slightly_compressible(deck: Deck, keyword: Keyword, densities: Floats) -> list[Phase]:
    """PVTW and PVCDO: 1/B and 1/(Bμ) are each 1 + x + x²/2 about the reference pressure."""
    atmosphere = deck.units.atmosphere
    defaults = [np.nan, 1.0, 4e-5 * 1.01325 / atmosphere, 0.5, 0.0]
    if keyword.name == "PVCDO":
        defaults[1:4] = [np.nan] * 3
    phases = []
    for density, row in zip(densities, rows(keyword, len(densities), defaults), strict=True):
        reference, volume_factor, compressibility, viscosity, viscosibility = row
        require(keyword, min(volume_factor, viscosity) > 1e-9, "items 2 and 4 must be above 0")
        require(keyword, 0 <= compressibility < 1, "the compressibility must be from 0 to 1")
        require(keyword, abs(viscosibility) < 1, "the viscosibility must be below 1")
        require(keyword, abs(reference) < 1e9, "the reference pressure must be below 1e9")
        pressure = np.linspace(0, max(1000 * atmosphere, 2 * reference), _SAMPLES)
        x, y = np.outer((compressibility, compressibility - viscosibility), pressure - reference)
        shrinkage = (1 + x + x * x / 2) / volume_factor
        fluidity = (1 + y + y * y / 2) / (volume_factor * viscosity)
        phases.append(Phase(float(density), pressure, shrinkage, fluidity))
    return phases
