"""Phases, openings, conversions and shut-offs: how they are read, and what is refused."""

import numpy as np
import pytest
from support.cases import faults_of, point_of, problem_of, write_case
from support.decks import wells
from support.random_plans import GAS_PARTS
from support.well_decks import vfpinj, vfpprod

from wellwright.case.loaded import load_case

SHAPE = (5, 5, 3)
SCHEDULE = wells(SHAPE).replace("P 2* 1 3", "P 2* 1 2") + "TSTEP\n 120 /"
TABLES = {"schedule": vfpprod(4) + vfpinj(1) + SCHEDULE} | GAS_PARTS
DEVIATED = (
    "name: N, type: producer, bhp: 9, heel: {x: 60, y: 60, z: 2001}, toe: {x: 160, y: 90, z: 2008}"
)
PLAIN = {"schedule": SCHEDULE}


@pytest.mark.parametrize(
    ("keys", "deck", "message"),
    [
        ("name: P, thp: 20", PLAIN, "thp: a tubing-head pressure needs a VFPPROD table"),
        ("name: P, thp: 20", TABLES, "Name one as vfp_table: the deck has 4"),
        ("name: P, thp: 20, vfp_table: 2", TABLES, "no VFPPROD table 2 by day 0. It has 4"),
        ("name: P, bhp: 150, vfp_table: 4", TABLES, "acts only through a thp"),
        ("name: I, thp: 90, vfp_table: 1, injects: gas", TABLES, "table 1 is not for gas"),
        ("name: I, thp: 90, vfp_table: 1, injects: [gas, water]", TABLES, "no one table suits"),
        ("name: P, gas_rate: 1e4", PLAIN, "gas_rate: the deck has no gas"),
        ("name: I, injects: gas", PLAIN, "injects: the deck has no gas phase"),
        ("name: I, gas_rate: 1e4", TABLES, "I injects no gas. Add injects: gas"),
        ("name: I, oil_rate: 10", PLAIN, "an injector has no oil rate"),
        ("name: I, injects: gas, rate: 1e4, gas_rate: 2e4", TABLES, "injects only gas"),
        ("name: I, injects: [water, gas], rate: 100", TABLES, "one rate cannot suit both"),
        ("name: I, injects: [water]", PLAIN, "1 values for 2 periods"),
        ("name: I, injects: steam", PLAIN, "Use one of water"),
        ("name: P, injects: water", PLAIN, "a producer injects nothing"),
        ("name: N, type: injector, injects: [water, gas], gas_rate: 9", TABLES, "injects water"),
        ("name: P, open: [true, maybe]", PLAIN, "Write true, false or decide"),
        ("name: I, convert_day: 30", PLAIN, "only a producer can be converted"),
        ("name: P, convert_day: 30", PLAIN, "the injector that it becomes has no control"),
        ("name: P, convert_day: 30, bhp: 250", PLAIN, "one pressure cannot suit both"),
        ("name: P, convert_day: 120, rate: 9", PLAIN, "the plan ends on day 120"),
        ("name: P, shut_off: {k: 3}", PLAIN, "Its connections lie from layer 1 to 2"),
        ("name: P, shut_off: {k: 2, to: 4}", PLAIN, "4 is outside the grid. Give 1 to 3"),
        ("name: P, shut_off: [{k: 1}, {day: 9}]", PLAIN, "shut_off[1]: k is missing"),
        (f"{DEVIATED}, shut_off: {{k: 3}}", PLAIN, "Its connections lie from layer 1 to 2"),
        ("name: P, convert_day: -1, bhp: {injector: 250}", PLAIN, "convert_day: -1 is too low"),
        ("name: P, type: injector", PLAIN, "To convert one, give convert_day"),
        ("name: P, whp: 20", PLAIN, "Did you mean thp?"),
        ("name: P, choke: 20", PLAIN, "convert_day, shut_off"),
        ("name: P, shut_off: 2", PLAIN, "Write it as {k: 3"),
        ("name: P, shut_off: {k: 1, dy: 3}", PLAIN, "Did you mean day?"),
    ],
)
def test_what_cannot_work_is_refused_with_its_line_and_a_remedy(tmp_path, keys, deck, message):
    (fault,) = faults_of(write_case(tmp_path, f"wells:\n  - {{{keys}}}", SHAPE, **deck))
    assert (fault.line, message in fault.message) == (2, True), fault


def test_a_designed_well_has_the_table_that_the_deck_gives_it_when_it_opens(tmp_path):
    later = "WELSPECS\n D G 3 3 1* OIL /\n/\nCOMPDAT\n D 2* 1 2 OPEN 2* 0.2 /\n/\n"
    later += "WCONPROD\n D OPEN BHP 5* 100 1* 4 /\n/\nTSTEP\n 30 /"
    deck = TABLES | {"schedule": f"{TABLES['schedule']}\n{later}"}
    problem = problem_of(tmp_path, "wells: [{name: D, drill_day: 70, thp: 20}]", SHAPE, **deck)
    (well,) = problem.plan(problem.starts[0]).wells
    assert [(c.from_day, c.thp, c.vfp_table) for c in well.intervals] == [(70, 20, None)]
    undrilled = load_case(
        write_case(tmp_path, "wells: [{name: D, bhp: 99, open: true}]", SHAPE, **deck)
    )
    assert any("does not complete D" in note for note in undrilled.notes)


@pytest.mark.parametrize(
    "well",
    [
        "name: P",
        "name: N, type: producer, bhp: 99, to: {}",
        DEVIATED.replace("z: 2008", "z: {min: 2002, max: 2014}"),
    ],
)
def test_a_plan_has_only_the_shut_offs_that_close_a_connection(tmp_path, well):
    text = f"wells: [{{{well}, shut_off: {{k: {{}}, to: 3}}}}]"
    loaded, found = load_case(write_case(tmp_path, text, SHAPE, **PLAIN)), set()
    for point in loaded.problem.space.sample(12, np.random.default_rng(1)):
        plan = loaded.problem.plan(point)
        (tmp_path / "plan.yaml").write_text(loaded.plan_yaml(plan, tmp_path, "builtin"))
        assert load_case(tmp_path / "plan.yaml").problem.space.size == 0
        found.add(tuple((layers.k, layers.to) for layers in plan.wells[0].shut_offs))
    assert () in found
    assert len(found) > 2


def test_a_stepped_day_that_ranges_to_the_horizon_can_mean_never(tmp_path):
    text = "wells: [{name: P, convert_day: {min: 0, max: 120, step: 50}, rate: 9}]"
    problem = problem_of(tmp_path, text, SHAPE, **PLAIN)
    points = problem.space.sample(40, np.random.default_rng(1))
    assert {problem.plan(point).wells[0].convert_day for point in points} == {0, 50, 100, None}


def test_a_pattern_gives_each_well_the_controls_that_suit_it(tmp_path):
    text = "wells: [{name: '*', oil_rate: 50, gas_rate: 9000, injects: water}]"
    problem = problem_of(tmp_path, text, SHAPE, **TABLES)
    injector, producer = (w.intervals[0] for w in problem.plan(problem.starts[0]).wells)
    assert (injector.oil_rate, injector.gas_rate, injector.injects) == (None, None, "water")
    assert (producer.oil_rate, producer.gas_rate, producer.injects) == (50, 9000, None)


def test_a_rate_is_decided_and_its_change_limited_within_its_own_phase(tmp_path):
    text = """
        periods: [30, 30, 30]
        wells:
          - name: I
            injects: [water, gas, water]
            rate: {min: 0, max: 300, max_change: 20}
            gas_rate: {min: 0, max: 3e4}
    """
    loaded = load_case(write_case(tmp_path, text, SHAPE, **TABLES))
    problem = loaded.problem
    assert problem.labels == ("I.rate[1]", "I.rate[3]", "I.gas_rate[2]")
    (well,) = problem.plan(point_of(problem, I_rate_1=100, I_rate_3=300)).wells
    assert [(c.rate, c.gas_rate) for c in well.intervals] == [
        (100, None),
        (None, 15e3),
        (120, None),
    ]
    assert any("gas_injection_cost" in note for note in loaded.notes)


def test_plans_that_are_the_same_in_effect_share_a_key(tmp_path):
    text = """
        wells:
          - name: P
            open: decide
            convert_day: {min: 0, max: 120}
            bhp: {producer: {min: 100, max: 190}, injector: {min: 210, max: 250}}
            shut_off: {k: {}, to: {}, day: {min: 0, max: 120}}
    """
    problem = problem_of(tmp_path, text, SHAPE, **PLAIN)

    def key(changes):
        point = problem.starts[0].copy()
        for label, value in changes.items():
            point[problem.labels.index(f"P.{label}")] = value
        return problem.key(problem.plan(point))

    def idle(label, value, given):
        return key(given) == key(given | {label: value})

    assert idle("bhp[1]", 100, {"open[1]": 0})
    assert not idle("bhp[1]", 100, {})
    assert idle("bhp[2]", 100, {"convert_day": 60})
    assert not idle("bhp[2]", 100, {"convert_day": 61})
    assert idle("bhp.injector[1]", 250, {"convert_day": 60})
    assert not idle("bhp.injector[1]", 250, {"convert_day": 59})
    assert idle("bhp.injector[2]", 250, {"convert_day": 120})
    assert idle("shut_off[1].k", 1, {"shut_off[1].day": 120})
    layers = "shut_off[1].k", "shut_off[1].to"
    assert key(dict(zip(layers, (1, 3), strict=True))) == key(
        dict(zip(layers, (3, 1), strict=True))
    )
