"""Facilities throttle the wells alike on every engine, and each engine says what holds a well."""

import numpy as np
import pytest
from support.well_decks import vfpinj, vfpprod, write_field

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.groups import Facilities
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.errors import UnsupportedError
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.builtin.sequential.scheme import SequentialScheme
from wellwright.simulators.engine import ActingLimit
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.simulator import Simulator

FLOOD = """WCONPROD
 'P*' OPEN BHP 5* 150 1* 1 /
 P2 OPEN BHP 3* 250 1* 120 1* 1 /
 P3 OPEN BHP 5* 180 1* 1 /
/
WCONINJE
 'I*' WATER OPEN BHP 2* 260 1* 1 /
/
WEFAC
 P1 0.6 /
/
"""
FLOOD = vfpprod(datum=1950) + vfpinj(datum=1900) + FLOOD
HISTORY = """WCONHIST
 P1 OPEN ORAT 400 0 0 /
 P2 OPEN RESV 300 50 0 /
 P3 OPEN LRAT 300 100 0 /
/
WCONINJH
 'I*' WATER OPEN 600 /
/
"""
OWN_LIMITS = """GCONPROD
 FIELD ORAT 400 2* 1500 RATE /
/
GCONINJE
 FIELD WATER VREP 3* 0.9 /
/
TSTEP
 3*60 /
GCONPROD
 FIELD LRAT 100 2* 1200 NONE /
/
"""
GUIDES = "WGRUPCON\n P1 YES 1 OIL /\n P2 YES 1 OIL /\n P3 YES 2 OIL /\n P4 YES 4 OIL /\n/\n"
NEW = (ScheduledWell("N", False, Bore((2, 3, 1), "k", 3, 0.2), (Control(120, 130, 500),)),)
ALL = Facilities(oil_rate=800, liquid_rate=950, water_rate=350, water_injection_rate=1000)


class Field:
    def __init__(self, folder, schedule, steps=9, gas=False, dry=False):
        path = write_field(folder, f"{schedule}TSTEP\n {steps}*60 /\n", gas=gas)
        if dry:  # so that compaction frees no water
            path.write_text(path.read_text().replace(" 0.4 0.07", " 0.25 0 0.85 0\n 0.4 0.07"))
        self.deck = read_deck(path)
        model = read_model(self.deck)
        self.timeline = read_timeline(self.deck, model.grid, throttled=True)
        self.engine = BuiltinEngine(model, self.timeline)

    def plan(self, facilities, wells=()):
        """From day 60."""
        return Schedule(60, self.timeline.report_days[1:], wells, facilities)

    def on_both(self, flow, plan):
        [ours] = self.engine.simulate([plan], True)
        [flows] = FlowEngine(self.deck, Simulator(flow)).simulate([plan], True)
        liquid = (flows.oil + flows.water)[-1].sum()
        for name in ("oil", "water", "injected_water"):
            assert getattr(ours, name) == pytest.approx(getattr(flows, name), abs=0.01 * liquid)
        assert ours.oil[-1].sum() == pytest.approx(flows.oil[-1].sum(), rel=0.01)
        return ours, flows


def rates(volumes):
    """The field's, by the keys of the facilities."""
    totals = {
        "oil_rate": volumes.oil,
        "liquid_rate": volumes.oil + volumes.water,
        "water_rate": volumes.water,
        "gas_rate": 0 * volumes.oil if volumes.gas is None else volumes.gas,
        "water_injection_rate": volumes.injected_water,
    }
    return {name: np.diff(total.sum(axis=1), prepend=0) / 60 for name, total in totals.items()}


def test_oil_and_water_sit_on_each_plateau_as_in_flow(tmp_path, each_flow):
    field = Field(tmp_path, FLOOD, steps=12)
    ours, flows = field.on_both(each_flow, field.plan(ALL, NEW))
    for name, limit in ALL.given().items():
        assert rates(ours)[name].max() == pytest.approx(limit, rel=1e-7)
        assert rates(flows)[name].max() == pytest.approx(limit, rel=1e-3)
    assert ours.field_pressure == pytest.approx(flows.field_pressure, rel=0.01)
    assert (ours.acting_limit == flows.acting_limit).mean() > 0.95
    assert {ActingLimit.GROUP, ActingLimit.LIQUID_RATE, ActingLimit.SHUT} <= {
        *ours.acting_limit.flat
    }
    # On the plateau, Flow's injectors swing about their shares from step to step.
    steady = np.ones_like(ours.bhp, bool)
    steady[:, 4:6] = ours.acting_limit[:, 4:6] != ActingLimit.GROUP
    np.testing.assert_allclose(ours.bhp[steady], flows.bhp[steady], atol=5)
    np.testing.assert_allclose(ours.thp[steady], flows.thp[steady], atol=5)
    assert ours.oil_in_place == pytest.approx(flows.oil_in_place, rel=1e-4)
    assert ours.earlier_oil == pytest.approx(flows.earlier_oil, rel=5e-3)


def test_the_tighter_of_a_facility_and_the_decks_own_limit_holds(tmp_path, current_flow):
    field = Field(tmp_path, FLOOD + OWN_LIMITS, steps=3, gas=True)
    facilities = Facilities(oil_rate=900, gas_rate=33_000, water_injection_rate=490)
    for volumes in field.on_both(current_flow, field.plan(facilities)):
        found = rates(volumes)
        assert found["oil_rate"][:2] == pytest.approx(400, rel=1e-3)
        assert found["gas_rate"][2] == pytest.approx(33_000, rel=1e-3)
        assert found["water_injection_rate"].max() == pytest.approx(490, rel=1e-3)


def test_a_well_that_water_has_just_reached_flows_on_under_a_water_limit(tmp_path, current_flow):
    field = Field(tmp_path, FLOOD.partition("WEFAC")[0], steps=5, gas=True)
    ours, _ = field.on_both(current_flow, field.plan(Facilities(water_rate=400), NEW))
    assert rates(ours)["water_rate"][-1] == pytest.approx(400, rel=1e-4)
    assert (ours.acting_limit[:, :4] != ActingLimit.SHUT).all()


def test_wells_that_follow_their_history_are_throttled_too(tmp_path, flow):
    field = Field(tmp_path, HISTORY, steps=4)
    plan = field.plan(Facilities(liquid_rate=800, water_injection_rate=850))
    for volumes in field.on_both(flow, plan):
        assert rates(volumes)["liquid_rate"] == pytest.approx(800, rel=1e-3)
        assert rates(volumes)["water_injection_rate"] == pytest.approx(850, rel=1e-3)
        assert volumes.earlier_oil > 60 * 950


def test_the_decks_guide_rates_share_out_a_facility(tmp_path):
    field = Field(tmp_path, FLOOD + GUIDES, steps=2)
    [volumes] = field.engine.simulate([field.plan(Facilities(oil_rate=160))], True)
    assert volumes.oil[0, :4] / 60 == pytest.approx([20, 20, 40, 80], rel=1e-3)


def test_guide_rates_that_the_engine_lacks_are_declined_only_under_facilities(tmp_path):
    deck = read_deck(write_field(tmp_path, FLOOD + "WGRUPCON\n P1 YES 1 COMB /\n/\nTSTEP\n 9 /\n"))
    grid = read_model(deck).grid
    assert not read_timeline(deck, grid).groups
    with pytest.raises(UnsupportedError, match="WGRUPCON"):
        read_timeline(deck, grid, throttled=True)


@pytest.mark.parametrize("gas", [False, True])
def test_a_water_limit_passes_dry_wells_by(tmp_path, gas):
    field = Field(tmp_path, FLOOD, steps=2, gas=gas, dry=True)
    beside_an_injector = ScheduledWell(
        "N", False, Bore((1, 2, 1), "k", 3, 0.2), (Control(60, 200, None),)
    )
    [volumes] = field.engine.simulate(
        [field.plan(Facilities(water_rate=5), (beside_an_injector,))], True
    )
    cuts = volumes.water[0] / (volumes.oil[0] + volumes.water[0] + 1e-9)
    dry = (cuts < 1e-5) & (volumes.oil[0] > 0)
    assert rates(volumes)["water_rate"] == pytest.approx(5, rel=0.01)
    assert volumes.acting_limit[0, -1] == ActingLimit.GROUP
    assert dry.any() and (volumes.acting_limit[0, dry] != ActingLimit.GROUP).all()


@pytest.mark.parametrize("gas", [False, True])
def test_no_plan_breaks_the_facilities_or_depends_on_its_batch(tmp_path, gas):
    field, random = Field(tmp_path, FLOOD, gas=gas), np.random.default_rng(5)
    plans = [field.plan(None, NEW)]
    for _ in range(3):
        limits = random.uniform(0.2, 1, 5) * (1200, 1500, 600, 90_000, 1600)
        plans.append(field.plan(Facilities(*np.where(random.random(5) < 0.7, limits, np.inf)), NEW))
    assert isinstance(field.engine.batch(plans, False).scheme, SequentialScheme) != gas
    for plan, volumes in zip(plans, field.engine.simulate(plans, False), strict=True):
        [alone] = field.engine.simulate([plan], False)
        for name in ("oil", "field_pressure", "bhp", "acting_limit"):
            np.testing.assert_array_equal(getattr(alone, name), getattr(volumes, name))
        for name, limit in (plan.facilities or Facilities()).given().items():
            assert rates(volumes)[name].max() < limit * (1 + 2e-6)
