"""A case that is allowed, but can hardly be what was meant, gets a warning."""

import pytest
from support.cases import faults_of, write_case
from support.decks import wells

from wellwright.case.loaded import load_case

FREE = "economics: {oil_price: 500, well_cost: 0}\n"


def notes(folder, text, **deck):
    return " ".join(load_case(write_case(folder, FREE + text, **deck)).notes)


# The reservoir is at 200 bar. I injects at 230, and P produces at 170.
@pytest.mark.parametrize(
    ("entries", "warning"),
    [
        ("{name: N, type: injector, rate: 900}", "no pressure limit for the injector N"),
        ("{name: N, type: producer, rate: 900}", "no pressure limit for the producer N"),
        ("{name: N, type: injector, rate: 900, bhp: 300}", None),
        ("{name: I, rate: 900}", None),
        ("{name: N, type: producer, bhp: 1800}", "producer N can never flow"),
        ("{name: P, bhp: {min: 240, max: 900}}", "producer P can never flow"),
        ("{name: N, type: injector, bhp: 25}", "injector N can never flow"),
        ("{name: N, type: producer, bhp: 150, rate: 0}", "N can never flow"),
        ("{name: N, type: producer, bhp: 215}", None),
        ("{name: N, type: producer, bhp: [1800, 150]}", None),
        ("{name: P, bhp: 260}, {name: I, bhp: {min: 210, max: 300}}", None),
    ],
)
def test_a_well_with_no_pressure_limit_or_one_that_stops_it(tmp_path, entries, warning):
    found = notes(tmp_path, f"wells: [{entries}]")
    assert warning in found if warning else found == ""


def test_a_well_of_the_deck_may_lack_its_pressure_limit_too(tmp_path):
    schedule = wells((10, 10, 1)).replace("BHP 2* 230", "RATE 50") + "TSTEP\n 30 /"
    found = notes(tmp_path, "wells: [{name: I, rate: 900}]", schedule=schedule)
    assert "no pressure limit for the injector I" in found


@pytest.mark.parametrize(("after", "identical"), [("", False), ("PERMX\n 100*70 /", True)])
def test_realizations_that_the_deck_overwrites_are_identical(tmp_path, after, identical):
    for number in (1, 2):
        (tmp_path / f"K{number}.INC").write_text(f"PERMX\n 100*{number}00 /\n")
    text = "wells: []\nrealizations: {replace: K1.INC, with: K*.INC}"
    found = notes(tmp_path, text, grid=f"INCLUDE\n K1.INC /\n{after}")
    assert ("K1, K2 give identical results" in found) == identical


@pytest.mark.parametrize(
    ("objective", "side"), [("p90 npv", "high side, P10 in"), ("p10 oil", "low side, P90 in")]
)
def test_a_percentile_says_which_side_it_is(tmp_path, objective, side):
    assert f"{objective} is the {side}" in notes(tmp_path, f"wells: []\nmaximize: {objective}")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        *(
            (f"wells: [{{name: P, {key}: 1}}]", None)
            for key in ("water_rate", "gas_lift_rate", "choke", "toe")
        ),
        *((f"wells: [{{name: P, {key}: 1}}]", None) for key in ("shut_at_oil_rate", "drill_rate")),
        ("constraints: {field_voidage_rate: {max: 1}}", None),
        ("constraints: {field_gas_injection_rate: {max: 1}}", None),
        ("constraints: {well_oil_rate: {max: 1}}", None),
        ("constraints: {field_water_cut: {max: 1}}", None),
        ("economics: {oil_price: 1, gas_production_cost: 1}", None),
        ("economics: {oil_price: 1, oil_cost: 1}", None),
        ("wells: [{name: N, type: gas injector}]", None),
        ("maximize: mean gas", None),
        ("maximize: p90 nvp", "p90 npv"),
        ("wells: [{name: P, bph: 1}]", "bhp"),
        ("wells: [{name: P, rates: 1}]", "rate"),
        ("constraints: {water_cut: {max: 1}}", "well_water_cut"),
        ("constraints: {field_water_inj_rate: {max: 1}}", "field_water_injection_rate"),
        ("economics: {oil_price: 1, discount: 0.1}", "discount_rate"),
    ],
)
def test_a_hint_mends_a_slip_and_never_leads_to_another_quantity(tmp_path, text, hint):
    path = write_case(tmp_path, text if "wells" in text else f"{text}\nwells: []")
    message = " ".join(fault.message for fault in faults_of(path))
    assert f"Did you mean {hint}?" in message if hint else "Did you mean" not in message
