"""The tables of relative permeability and capillary pressure, from either family of keywords."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.fluids.tables import region_count, require, required, rows, tables_of
from wellwright.deck.model import Curve, SaturationTable, ThreePhase
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck

# Whether each column after the first rises or falls, and how many columns are fractions.
_COLUMNS = {
    "SWOF": ((1, -1, -1), 3),
    "SGOF": ((1, -1, 1), 3),
    "SLGOF": ((-1, 1, -1), 3),
    "SWFN": ((1, -1), 2),
    "SGFN": ((1, 1), 2),
    "SOF2": ((1,), 2),
    "SOF3": ((1, 1), 3),
}


class Saturations(NamedTuple):
    table: SaturationTable
    end_points: dict[str, float]  # by the keywords that scale them: SWL, KRW and so on


def read_saturations(deck: Deck) -> tuple[Saturations, ...]:
    water = required(deck, "SWOF", "SWFN")
    count = region_count(deck, "TABDIMS", 1, water)
    has_gas, first_family = "GAS" in deck.phases, water.name == "SWOF"
    keywords = [water]
    if not first_family:
        keywords.append(required(deck, "SOF3") if has_gas else required(deck, "SOF3", "SOF2"))
    if has_gas:
        keywords.append(required(deck, "SGOF", "SLGOF") if first_family else required(deck, "SGFN"))
    immobile = deck.record("TOLCRIT").amount(1, 1e-6)
    regions: list[dict[str, Curve]] = [{} for _ in range(count)]
    for keyword in keywords:
        tables = tables_of(keyword, count, len(_COLUMNS[keyword.name][0]) + 1)
        for curves, table in zip(regions, tables, strict=True):
            if keyword.name == "SOF3" and not has_gas:
                table[2] = 0.0
            _check(keyword, table)
            relperms = table[1 : _COLUMNS[keyword.name][1]]
            relperms[relperms <= immobile] = 0.0
            curves |= _curves(keyword.name, table, curves)
    return tuple(Saturations(_joined(curves), _end_points(curves)) for curves in regions)


def read_three_phase(deck: Deck) -> ThreePhase:
    """How the oil's curves against water and against gas combine."""
    keyword = deck.last("STONE", "STONE1", "STONE2")
    if not keyword or "GAS" not in deck.phases:
        return "default"
    return "stone1" if keyword.name == "STONE1" else "stone2"


def read_stone_exponents(deck: Deck, count: int) -> Floats:
    keyword = deck.last("STONE1EX")
    if not keyword:
        return np.ones(count)
    exponents = rows(keyword, count, [1.0])[:, 0]
    require(keyword, (exponents > 0).all(), "exponents must be above 0")
    return exponents


def _check(keyword: Keyword, table: Floats) -> None:
    trends, fractions = _COLUMNS[keyword.name]
    in_range = ((table[:fractions] >= 0) & (table[:fractions] <= 1 + 1e-6)).all()
    require(keyword, in_range, "saturations and relative permeabilities must be from 0 to 1")
    for number, (column, trend) in enumerate(zip(table[1:], trends, strict=True), 2):
        rule = f"column {number} must not {'fall' if trend > 0 else 'rise'} from row to row"
        require(keyword, (trend * np.diff(column) >= 0).all(), rule)


def _curves(name: str, table: Floats, known: dict[str, Curve]) -> dict[str, Curve]:
    """Each against the saturation of its own phase. The table of water comes first."""
    own, other = table[0], (1 - table[0, ::-1]).round(12)
    backwards = table[:, ::-1]
    if name in ("SWOF", "SWFN"):
        water = {"krw": (own, table[1]), "pcow": (own, table[-1])}
        return water | ({"krow": (other, backwards[2])} if name == "SWOF" else {})
    connate = known["krw"][0][0]
    match name:
        case "SGOF":
            oil = (other - connate).round(12), backwards[2]
            return {"krg": (own, table[1]), "krog": oil, "pcgo": (own, table[3])}
        case "SLGOF":
            oil = (own - connate).round(12), table[2]
            return {"krg": (other, backwards[1]), "krog": oil, "pcgo": (other, backwards[3])}
        case "SGFN":
            return {"krg": (own, table[1]), "pcgo": (own, table[2])}
    return {"krow": (own, table[1]), "krog": (own, table[-1])}


def _joined(curves: dict[str, Curve]) -> SaturationTable:
    """The curves of water and oil on the saturations of both, which keeps each as it is."""
    saturation = np.unique(np.concatenate((curves["krw"][0], 1 - curves["krow"][0])).round(12))
    return SaturationTable(
        water_saturation=saturation,
        water_relperm=np.interp(saturation, curves["krw"][0].round(12), curves["krw"][1]),
        oil_relperm=np.interp((1 - saturation).round(12), *curves["krow"]),
        capillary_pressure=np.interp(saturation, *curves["pcow"]),
        gas_curves={name: curves[name] for name in ("krg", "krog", "pcgo") if "krg" in curves},
    )


def _end_points(curves: dict[str, Curve]) -> dict[str, float]:
    if "krg" not in curves:
        curves = curves | dict.fromkeys(("krg", "krog", "pcgo"), (np.zeros(1), np.zeros(1)))
    water, gas = curves["krw"], curves["krg"]
    swl, sgl = water[0][0], gas[0][0]
    swcr, sowcr, sgcr, sogcr = (_critical(*curves[name]) for name in ("krw", "krow", "krg", "krog"))
    return {
        "SWL": swl,
        "SWCR": swcr,
        "SWU": water[0][-1],
        "SOWCR": sowcr,
        "SGL": sgl,
        "SGCR": sgcr,
        "SGU": gas[0][-1],
        "SOGCR": sogcr,
        "KRW": water[1][-1],
        "KRWR": np.interp(1 - sowcr - sgl, *water),
        "KRO": curves["krow"][1][-1],
        "KRORW": np.interp(1 - swcr - sgl, *curves["krow"]),
        "KRORG": np.interp(1 - sgcr - swl, *curves["krog"]),
        "KRG": gas[1][-1],
        "KRGR": np.interp(1 - sogcr - swl, *gas),
        "PCW": curves["pcow"][1][0],
        "PCG": curves["pcgo"][1][-1],
    }


def _critical(saturation: Floats, relperm: Floats) -> float:
    """The highest saturation at which the phase does not move."""
    return float(saturation[max(int(np.sum(relperm == 0)) - 1, 0)])
