"""Small random decks of a dipping reservoir, each with the pieces of physics that are asked for."""

from pathlib import Path

import numpy as np
from support.decks import array, deck_text

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Failure

SHAPE = (6, 3, 4)
FEATURES = {
    "field": "FIELD units",
    "no-gas": "oil and water only",
    "dead": "gas that does not dissolve",
    "wet": "PVTG",
    "sparse": "PVTO and PVTG with one undersaturated branch",
    "cap": "a gas cap",
    "rim": "so thin an oil zone that gas meets water",
    "sharp": "no capillary pressure",
    "slices": "item 9 of EQUIL",
    "deep-datum": "the datum in the water",
    "high-datum": "the datum in the gas",
    "saturated": "no RSVD or RVVD",
    "pbvd": "PBVD and PDVD",
    "given": "a random state, cell by cell",
    "swfn": "the second family of tables",
    "slgof": "SLGOF",
    "stone1": "STONE1",
    "exponent": "STONE1EX",
    "stone2": "STONE2",
    "tolcrit": "TOLCRIT",
    "regions": "two of each table",
    "scaled": "end points of saturation",
    "three-point": "SCALECRS",
    "vertical": "KRW, KRO, KRG, PCW and PCG",
    "bent": "KRWR and its like",
    "swatinit": "SWATINIT",
    "ppcwmax": "PPCWMAX",
    "threshold": "THPRES, given",
    "barrier": "THPRES, defaulted",
    "fetkovich": "AQUFETP",
    "carter-tracy": "AQUCT",
    "aqutab": "AQUTAB",
    "charged": "aquifers with a pressure of their own",
    **{f"hysteresis-{model}": "EHYSTR" for model in range(5)},
    "depletion": "no injector",
    "gas-injection": "an injector of gas",
    "wag": "water and gas in turn",
    "drsdt": "a limit on re-solution",
    "drsdt-free": "the same, only beside free gas",
    "drvdt": "a limit on vaporization",
}


def write_black_oil(folder, features="", seed=0, *, schedule=None, **extra):
    """`features` are keys of FEATURES, apart by spaces. `extra` adds keywords to a section."""
    assert set(features.split()) <= set(FEATURES)
    deck = _Deck(set(features.split()), np.random.default_rng(seed))
    parts = {
        "runspec": deck.runspec(),
        "grid": deck.rock(),
        "props": deck.fluids() + deck.tables() + deck.end_points(),
        "regions": deck.regions(),
        "solution": deck.start() + deck.aquifers(),
        "summary": "" if "no-gas" in deck.has else "FGPT\nFGIT\n",
    }
    parts = {name: text + extra.get(name, "") for name, text in parts.items()}
    units = "FIELD" if "field" in deck.has else "METRIC"
    schedule = deck.schedule() if schedule is None else schedule
    path = Path(folder) / "RANDOM.DATA"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        deck_text(SHAPE, units=units, geometry=deck.geometry(), schedule=schedule, **parts)
    )
    return path


def simulate(path, accurate=True):
    """The deck as it stands, on the built-in engine: cumulative field volumes by report step."""
    deck = read_deck(path)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    schedule = Schedule(0.0, timeline.report_days)
    [volumes] = BuiltinEngine(model, timeline).simulate([schedule], accurate)
    assert not isinstance(volumes, Failure), volumes
    names = {"FOPT": "oil", "FWPT": "water", "FWIT": "injected_water"}
    names |= {"FGPT": "gas", "FGIT": "injected_gas"} if "GAS" in deck.phases else {}
    return {vector: getattr(volumes, name).sum(axis=1) for vector, name in names.items()}


def _table(*columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return "\n".join(" " + " ".join(f"{value:.8g}" for value in row) for row in rows) + " /\n"


def _corey(saturation, first, last, top, exponent):
    return top * ((saturation - first) / (last - first)).clip(0, 1).round(9) ** exponent


class _Deck:
    """Values are drawn in metric units, and multiplied by `bar`, `m` and so on when written."""

    def __init__(self, has, rng):
        self.has, self.rng, self.cells = has, rng, int(np.prod(SHAPE))
        field = "field" in has
        self.bar, self.m, self.m3, self.kg = (14.5, 3.28, 6.29, 0.0624) if field else (1, 1, 1, 1)
        self.ratio = 5.615e-3 if field else 1  # gas per oil
        self.gas = "no-gas" not in has
        self.live = self.gas and "dead" not in has
        self.count = 2 if "regions" in has else 1
        self.zones = 2 if has & {"regions", "threshold", "barrier"} else 1
        self.model = next((word[-1] for word in has if word.startswith("hysteresis")), None)

    def some(self, low, high):
        return self.rng.uniform(low, high, self.cells).round(4)

    def runspec(self):
        has = self.has
        switches = {
            "GAS": self.gas,
            "DISGAS": self.live,
            "VAPOIL": "wet" in has,
            "ENDSCALE\n/": has & {"scaled", "vertical", "bent", "swatinit"},
            "SATOPTS\n HYSTER /": self.model,
            "EQLOPTS\n THPRES /": has & {"threshold", "barrier"},
            "AQUDIMS\n 2* 2 20 2 100 /": has & {"fetkovich", "carter-tracy"},
            f"TABDIMS\n {self.count * (2 if self.model else 1)} {self.count} 40 20 /": True,
            f"EQLDIMS\n {self.zones} /": True,
        }
        return "".join(f"{text}\n" for text, wanted in switches.items() if wanted)

    def geometry(self):
        nx, ny, nz = SHAPE
        x, y = np.meshgrid(90.0 * np.arange(nx + 1), 80.0 * np.arange(ny + 1))
        coord = np.stack([x, y, 0 * x + 1900, x, y, 0 * x + 2200], axis=-1)
        nodes = (
            2000 + x / 12 + self.rng.uniform(0, 2, x.shape) + 5 * np.arange(nz + 1)[:, None, None]
        )
        corners = nodes.repeat(2, 0).repeat(2, 1).repeat(2, 2)[1:-1, 1:-1, 1:-1]
        return array("COORD", coord * self.m) + array("ZCORN", (corners * self.m).round(3))

    def rock(self):
        permeability = np.exp(self.some(3.5, 5.5))
        return (
            array("PERMX", permeability)
            + array("PERMY", permeability)
            + array("PERMZ", permeability / 10)
        )

    def regions(self):
        k, j, _ = np.indices(SHAPE[::-1])
        text = array("EQLNUM", 1 + (j > 0)) if self.zones > 1 else ""
        table = 1 + k % self.count
        if self.count > 1:
            text += array("PVTNUM", 1 + (j > 0)) + array("SATNUM", table)
        return text + (array("IMBNUM", table + self.count) if self.model else "")

    def fluids(self):
        bar, kg, draw = self.bar, self.kg, self.rng.uniform
        texts = {}
        for _ in range(self.count):
            region = {
                "PVTW": f" {200 * bar} {draw(1, 1.04):.3f} {4e-5 / bar} 0.4 {1e-4 / bar} /\n",
                "ROCK": f" {200 * bar} {draw(3e-5, 9e-5) / bar:.3g} /\n",
                "DENSITY": f" {draw(800, 880) * kg:.4g} {1030 * kg} {draw(0.8, 1) * kg:.4g} /\n",
                **self._oil(),
                **(self._gas() if self.gas else {}),
            }
            texts = {name: texts.get(name, "") + text for name, text in region.items()}
        return "".join(f"{name}\n{text}" for name, text in texts.items())

    def _oil(self):
        viscosity, solubility = self.rng.uniform(1, 4), self.rng.uniform(0.4, 0.7)
        if not self.live:
            factors, viscosities = [1.15, 1.125, 1.1], viscosity * np.array([1, 1.1, 1.3])
            return {"PVDO": _table(np.array([20, 200, 450]) * self.bar, factors, viscosities)}
        text, pressures = "", (10, 60, 110, 170, 230, 320)
        for pressure in pressures:
            rs = solubility * 200 * (pressure / 200) ** 1.1
            above = np.array([0, 70, 200])[: 1 if self._is_bare(pressure, pressures) else 3]
            factor = (1.04 + rs / 380) * (1 + above / 1000) ** -0.16
            viscosities = viscosity / (1 + rs / 110) * (1 + above / 900)
            rows = _table((pressure + above) * self.bar, factor, viscosities)
            text += f" {rs * self.ratio:.6g}{rows}"
        return {"PVTO": text + "/\n"}

    def _is_bare(self, pressure, pressures):
        return "sparse" in self.has and pressure != pressures[-1]

    def _gas(self):
        pressures = np.array([10, 40, 80, 130, 190, 260, 420])
        factors = (self.rng.uniform(1, 1.15) / pressures + 3e-4) / self.ratio
        viscosities = 0.012 + pressures * 4e-5
        if "wet" not in self.has:
            return {"PVDG": _table(pressures * self.bar, factors, viscosities)}
        text, richness = "", self.rng.uniform(1e-4, 3e-4)
        for pressure, factor, viscosity in zip(pressures, factors, viscosities, strict=True):
            rv = richness * (0.1 + (pressure / 200) ** 1.5)
            rv *= np.array([1, 0.4, 0])[: 1 if self._is_bare(pressure, pressures) else 3]
            rows = _table(rv / self.ratio, factor * (1 + 90 * rv), viscosity * (1 + 500 * rv))
            text += f" {pressure * self.bar}{rows}"
        return {"PVTG": text + "/\n"}

    def tables(self):
        has, draw = self.has, self.rng.uniform
        drainage = [
            (round(draw(0.12, 0.2), 2), draw(0.7, 1), draw(1.5, 3, 4), draw(0.2, 0.8))
            for _ in range(self.count)
        ]
        regions = [self._table(*shape, 0) for shape in drainage]
        regions += [self._table(*shape, 0.12) for shape in drainage if self.model]
        text = "".join(name + "\n" + "".join(r[name] for r in regions) for name in regions[0])
        options = {
            "stone1": "STONE1\n",
            "stone2": "STONE2\n",
            "exponent": "STONE1EX\n" + " 1.6 /\n" * len(regions),
            "tolcrit": "TOLCRIT\n 0.03 /\n",
            "three-point": "SCALECRS\n YES /\n",
            "ppcwmax": "PPCWMAX\n" + f" {2 * self.bar} NO /\n" * len(regions),
            "aqutab": "AQUTAB\n" + _table([0.01, 0.2, 1, 5, 20], [0.11, 0.42, 0.8, 1.9, 5.6]),
            f"hysteresis-{self.model}": f"EHYSTR\n 0.1 {self.model} 1* 0.15 KR /\n",
        }
        return text + "".join(value for word, value in options.items() if word in has)

    def _table(self, connate, top, exponents, capillary, trapped):
        capillary *= self.bar * ("sharp" not in self.has)
        swcr, sorw, sgcr, sorg = connate + 0.04, 0.18 + trapped, 0.04 + trapped, 0.12
        sw = np.array([connate, *np.linspace(swcr, 1 - sorw, 9), 1]).round(6)
        sg = np.array([0, *np.linspace(sgcr, 1 - connate - sorg, 9), 1 - connate]).round(6)
        krw = _corey(sw, swcr, 1, 0.9, exponents[0])
        krow = _corey(1 - sw, sorw, 1 - connate, top, exponents[1])
        krg = _corey(sg, sgcr, 1 - connate, 0.85, exponents[2])
        krog = _corey(1 - connate - sg, sorg, 1 - connate, top, exponents[3])
        pcow, pcgo = _corey(1 - sw, 0, 1 - connate, capillary, 3), capillary * sg**2 / 2
        if "swfn" in self.has:
            so = np.unique(np.concatenate((1 - sw, 1 - connate - sg)).round(6)) + 0.0
            oil = [np.interp(so, (1 - sw).round(6)[::-1], krow[::-1])]
            if not self.gas:
                return {"SWFN": _table(sw, krw, pcow), "SOF2": _table(so, *oil)}
            oil.append(np.interp(so, (1 - connate - sg).round(6)[::-1], krog[::-1]))
            gas = _table(sg, krg, pcgo)
            return {"SWFN": _table(sw, krw, pcow), "SGFN": gas, "SOF3": _table(so, *oil)}
        tables = {"SWOF": _table(sw, krw, krow, pcow)}
        if "slgof" in self.has:
            return tables | {"SLGOF": _table(*np.array([1 - sg, krg, krog, pcgo])[:, ::-1])}
        return tables | ({"SGOF": _table(sg, krg, krog, pcgo)} if self.gas else {})

    def end_points(self):
        has, some, arrays = self.has, self.some, {}
        if "scaled" in has:
            swl = some(0.08, 0.24)
            arrays |= {"SWL": swl, "SWCR": swl + some(0, 0.08), "SOWCR": some(0.1, 0.25)}
            arrays |= {"SGU": 1 - swl, "SGCR": some(0, 0.08), "SOGCR": some(0.05, 0.2)}
            if self.model:
                arrays |= {"I" + name: values for name, values in arrays.items()}
                arrays |= {name: arrays[name] + 0.1 for name in ("ISOWCR", "ISGCR")}
        if "vertical" in has:
            arrays |= {name: some(0.7, 1) for name in ("KRW", "KRO", "KRG")}
            if self.model:
                arrays |= {"I" + name: arrays[name] for name in ("KRW", "KRO", "KRG")}
            arrays |= {name: some(0.1, 1) * self.bar for name in ("PCW", "PCG")}
        if "bent" in has:
            arrays |= {name: some(0.4, 0.65) for name in ("KRWR", "KRORW", "KRORG", "KRGR")}
        if "swatinit" in has:
            arrays["SWATINIT"] = some(0.1, 0.5)
        return "".join(array(n, v) for n, v in arrays.items() if self.gas or "G" not in n)

    def start(self):
        has, bar, m = self.has, self.bar, self.m
        text = "THPRES\n 1 2 /\n/\n" if "barrier" in has else ""
        text += f"THPRES\n 2 1 {4 * bar} /\n/\n" if "threshold" in has else ""
        if "given" in has:
            return text + self._given()
        text += "EQUIL\n"
        for _ in range(self.zones):
            water = self.rng.uniform(2044, 2054)
            gas = water - 2 if "rim" in has else self.rng.uniform(2012, 2022)
            gas = gas if has & {"cap", "rim"} else 1950
            datum = 2080 if "deep-datum" in has else gas - 9 if "high-datum" in has else gas + 1
            datum, table = (gas, 0) if "saturated" in has else (datum, 1)
            pressure = self.rng.uniform(198, 202) * bar
            text += f" {datum * m:.2f} {pressure:.2f} {water * m:.2f} {0.02 * bar} {gas * m:.2f}"
            text += f" {0.01 * bar} {table} {table} {-3 if 'slices' in has else 0} /\n"
        profiles = {
            "RSVD": np.array([130, 70]) * self.ratio * (1 if has & {"cap", "rim"} else 0.7),
            "RVVD": np.array([0.5e-4, 2e-4]) / self.ratio,
            "PBVD": np.array([210, 150]) * bar,
            "PDVD": np.array([150, 210]) * bar,
        }
        oil, gas = ("PBVD", "PDVD") if "pbvd" in has else ("RSVD", "RVVD")
        for name, wanted in ((oil, self.live), (gas, "wet" in has)):
            if wanted and "saturated" not in has:
                text += f"{name}\n" + _table([2005 * m, 2050 * m], profiles[name]) * self.zones
        return text

    def _given(self):
        water = self.some(0.05, 0.9)
        kind = self.rng.integers(4, size=self.cells)  # of hydrocarbon: oil, gas, or both
        gas = (1 - water) * np.choose(kind, [0, 1, self.some(0, 1), self.some(0, 0.3)])
        water, gas = np.round(water * 64) / 64, np.floor(gas * 64) / 64  # exact in binary
        gas = np.where(kind == 1, 1 - water, np.minimum(gas, 1 - water))
        arrays = {
            "PRESSURE": (self.some(150, 250) * self.bar, True),
            "SWAT": (water, True),
            "SGAS": (gas, self.gas),
            "RS": (self.some(10, 55) * self.ratio, self.live),
            "RV": (self.some(0, 0.7) * 1e-4 / self.ratio, "wet" in self.has),
        }
        return "".join(array(name, values) for name, (values, wanted) in arrays.items() if wanted)

    def aquifers(self):
        has, bar, m, m3 = self.has, self.bar, self.m, self.m3
        start = f"{2060 * m} {225 * bar if 'charged' in has else '1*'}"
        text = faces = ""
        if "fetkovich" in has:
            text += (
                f"AQUFETP\n 1 {start} {3e7 * m3} {1e-4 / bar} {8 * m3 / bar} {self.count} /\n/\n"
            )
            faces += " 1 5 6 1 2 1 4 I+ /\n 1 5 6 1 2 4 4 K+ 1* 0.2 /\n"
        if "carter-tracy" in has:
            table = 2 if "aqutab" in has else 1
            text += f"AQUCT\n 2 {start} 40 0.2 {1e-4 / bar} {500 * m} {20 * m} 70 1 {table} /\n/\n"
            faces += f" 2 6 6 3 3 1 4 I+ /\n 2 4 6 3 3 3 4 J+ {300 * m * m} /\n"
        return text + (f"AQUANCON\n{faces}/\n" if faces else "")

    def schedule(self):
        has, bar, m3 = self.has, self.bar, self.m3
        limits = {
            "drsdt": f"DRSDT\n {0.01 * self.ratio} /\n",
            "drsdt-free": "DRSDT\n 0 FREE /\n",
            "drvdt": "DRSDT\n 1000 /\nDRVDT\n 0 /\n",
        }
        text = "".join(limit for word, limit in limits.items() if word in has)
        text += "WELSPECS\n P G 2 1 1* OIL /\n I G 4 3 1* WATER /\n/\n"
        text += "COMPDAT\n P 2* 2 4 OPEN 2* 0.2 /\n I 2* 1 3 OPEN 2* 0.2 /\n/\n"
        text += "WTEST\n '*' 1 P /\n/\n"  # else Flow shuts for good a well that stops flowing
        text += f"WCONPROD\n P OPEN LRAT 3* {250 * m3} 1* {90 * bar} /\n/\n"
        water = f"WCONINJE\n I WATER OPEN RATE {400 * m3} 1* {290 * bar} /\n/\n"
        gas = f"WCONINJE\n I GAS OPEN RATE {7e4 * m3 * self.ratio} 1* {290 * bar} /\n/\n"
        turns = [gas, water, gas, water] if "wag" in has else ["", water, "", ""]
        turns = ["", gas, "", ""] if "gas-injection" in has else turns
        return text + "".join(
            ("" if "depletion" in has else turn) + "TSTEP\n 4*45 /\n" for turn in turns
        )
