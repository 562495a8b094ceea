"""Bad input is refused with file, line, cause and remedy, and all of it at once."""

import tracemalloc

import pytest
from support.cases import actnum, faults_of, write_case
from support.decks import write_deck

NEW = "name: N, type: producer, bhp: 150"
SOUND = f"\nwells: [{{{NEW}}}]"


def test_all_problems_are_listed_at_once_each_on_its_line(tmp_path):
    text = """
        periods: [60, 60]
        economics:
          oil_prize: 500
          discount_rate: 10
          well_cost: 1
          well_cost: 2
        wells:
          - name: A
            type: producer
            i: 0
            j: 11
            bhp: {min: 180, max: 100}
            rate: [1, 2, 3]
          - name: B
            type: injector
            bhp: {min: 210, max: 250, start: 300}
            shut_at_water_cut: 0.9
          - name: PP
        constraints:
          well_watercut: {max: 0.7}
        search: {method: mads, swarm_size: 10}
    """
    path = write_case(tmp_path, text)
    assert [str(fault).removeprefix(f"{path}:") for fault in faults_of(path)] == [
        "3: economics.oil_prize: this key is not known. Did you mean oil_price?",
        "4: economics.discount_rate: 10 is not a fraction. Write 0.1 or 10%.",
        "6: economics.well_cost: this key is repeated from line 5. Keep one of them.",
        "10: wells[0].i: 0 is too low. Cells count from 1. Give 1 or more.",
        "11: wells[0].j: 11 is outside the grid. Give 1 to 10.",
        "12: wells[0].bhp: min 180 is above max 100. Swap them.",
        "13: wells[0].rate: the list has 3 values for 2 periods. "
        "Give one for each period, or one for all.",
        "16: wells[1].bhp: start 300 is above max 250. Move it inside, or leave it out.",
        "17: wells[1].shut_at_water_cut: an injector has no water cut. Give this to producers.",
        "18: wells[2].name: PP is no well of the deck. Did you mean P? "
        "Else add type: producer, or injector.",
        "20: constraints.well_watercut: this key is not known. Did you mean well_water_cut?",
        "21: search.swarm_size: swarm_size is not a setting of mads. "
        "Use one of first_mesh, last_mesh, extended_stencil.",
    ]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("name: N, type: producer", "has no control"),
        ("type: producer, bhp: 150", "has no name"),
        ("name: N, type: produser, bhp: 150", "Did you mean producer?"),
        ("name: N, typ: producer, bhp: 150", "Did you mean type?"),
        ("name: N, type: [injector, producer], bhp: 150", "one pressure cannot suit both"),
        ("name: N, type: [injector, producer], bhp: {producer: 150}", "injector has no control"),
        ("name: N, type: injector, bhp: {injector: 230, producer: 150}", "no well here is of type"),
        ("name: N, type: producer, bhp: {min: 100}", "needs both min and max"),
        ("name: N, type: producer, bhp: {min: 1, max: 2, strat: 1}", "Did you mean start?"),
        ("name: N, type: producer, bhp: [150, {min: 9, max: 1}]", "wells[0].bhp[1]: min 9"),
        ("name: N, type: producer, bhp: ", "there is no value"),
        ("name: N, type: producer, bhp: 150 bar", "not a number"),
        ("name: N, type: producer, bhp: .nan", "not a number"),
        ("name: N, type: producer, bhp: 1e999", "beyond the limit"),
        ("name: N, type: producer, bhp: 10%", "is a percentage"),
        ("name: N, type: producer, rate: -5", "too low"),
        (f"{NEW}, i: 2.5", "not a whole number"),
        (f"{NEW}, i: [1, 9]", "{min: ..., max: ...}"),
        (f"{NEW}, i: {{min: 2, max: 40}}", "40 is outside the grid"),
        (f"{NEW}, direction: j, k: 1", "needs to"),
        (f"{NEW}, direction: x", "Use one of i, j, k"),
        (f"{NEW}, drill_day: 120", "the plan ends on day 120"),
        (f"{NEW}, count: 4, drill_interval: 50", "drilled on day 150"),
        (f"{NEW}, diameter: 150", "wider than its cell"),
        (f"{NEW}, skin: -9", "wider than its cell"),
        (f"{NEW}, optional: perhaps", "neither true nor false"),
        (f"{NEW}, count: 1e9", "beyond the limit"),
        (f"{NEW}}}, {{{NEW}", "N is named in wells[0] too"),
        ("name: '*', rate: 5}, {name: P, bhp: 150", "P is named in wells[0] too"),
        ("name: X*, rate: 5", "matches no well of the deck. The deck has I, P"),
        ("name: '*', bhp: 200", "one pressure cannot suit both"),
        ("name: P, i: 3, bhp: 150", "P is a well of the deck"),
        ("name: P, drill_day: 0, cost_per_length: 5, bhp: 150", "Remove cost_per_length"),
        ("name: P, type: injector, bhp: 250", "type cannot change"),
        ("name: p, type: producer, bhp: 150", "the deck has P"),
    ],
)
def test_a_faulty_well_gets_one_message_that_names_the_cause(tmp_path, entry, message):
    (fault,) = faults_of(write_case(tmp_path, f"maximize: npv\nwells: [{{{entry}}}]"))
    assert (fault.line, message in fault.message) == (2, True), fault


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("format: 2", "Upgrade Wellwright"),
        ("deck: TINY.DAT", "Did you mean TINY.DATA?"),
        ("deck: .", "there is no file"),
        ("periods: []", "the list has 0 values"),
        ("periods: [60, -5]", "periods[1]: -5 is too low"),
        ("periods: [1,300]", "may be one number or two"),
        ("periods: [730,1,460]", "may be one number or two"),
        ("periods: [365, 182,5]", "may be one number or two"),
        (f"periods: [{'30, ' * 1001}]", "the list has 1,001 values"),
        ("periods: [9e4, 9e4]", "limit of 100,000 days"),
        ("economics: {well_cost: 5}", "oil_price: this is missing"),
        ("economics: 500", "not a mapping"),
        ("economics: {oil_price: 1,300}", "Write 1300 or 1.3"),
        ("oil_price: 500", "belongs under economics"),
        ("objective: npv", "Did you mean maximize?"),
        ("maximize: profit", "not an objective"),
        ("maximize: p0 npv", "above 0"),
        ("maximize: [npv, mean npv]", "are the same"),
        ("maximize: [npv, oil, worst oil, water, least oil]", "one objective, or up to four"),
        ("maximize: [least water, oil, mean least water]", "are the same"),
        ("maximize: least gas", "the deck has no gas"),
        ("maximize: lest water", "Did you mean least water?"),
        ("engine: flows", "Did you mean flow?"),
        ("constraints: {well_water_cut: {max: 70}}", "Write 0.7 or 70%"),
        ("constraints: {well_water_cut: 0.7}", "{max: ...}"),
        ("constraints: {field_oil_rate: {from_day: 5}}", "Give min, max or both"),
        ("constraints: {field_oil_rate: {min: 9, max: 5}}", "Swap them"),
        ("constraints: {field_oil_rate: {min: 9, from_day: 120}}", "would never hold"),
        ("constraints: {field_oil_rate: {min: 9, share: 0}}", "above 0"),
        ("constraints: {well_spacing: {min: 9, share: 0.5}}", "Use one of min, max"),
        ("search: {method: bipsomads}", "not for one objective"),
        ("search: {method: pso, swarm_size: 1}", "out of range"),
        ("search: {budgte: 5}", "Did you mean budget?"),
        ("search: {budget: 0}", "too low"),
        ("search: {engine: flow}", "belongs at the top level"),
        ("realizations: {decks: NONE*.DATA}", "no file matches"),
        ("realizations: {replace: A.INC}", "do not go together"),
        ("realizations: {replace: A.INC, with: TINY.DATA}", "no INCLUDE names"),
        ("search: {budget: 5", "Close each [ and {"),
        ("deck: *.DATA", "put it in quotes"),
        ('deck: "C:\\my\\FIELD.DATA"', "single quotes"),
        ("deck: !!python/object/apply:print [ran]", "takes no ! tag"),
    ],
)
def test_a_faulty_key_gets_one_message_that_names_the_cause(tmp_path, line, message):
    (fault,) = faults_of(write_case(tmp_path, f"start_day: 0\n{line}{SOUND}"))
    assert (fault.line, message in fault.message) == (2, True), fault


def test_a_fixed_well_in_inactive_cells_is_an_error_that_names_a_place_nearby(tmp_path):
    hole = actnum((10, 10, 1), lambda i, j, k: (j == 5) & (i < 7) | (j == 4) | (j == 6))
    (fault,) = faults_of(write_case(tmp_path, f"wells: [{{{NEW}, i: 6, j: 5}}]", grid=hole))
    assert "inactive" in fault.message
    assert "i: 7, j: 5" in fault.message


def test_a_fixed_well_in_a_cell_that_minpv_removes_is_an_error(tmp_path):
    thin = "PORO\n 44*0.2 0.001 55*0.2 /\nMINPV\n 100 /"
    (fault,) = faults_of(write_case(tmp_path, f"wells: [{{{NEW}, i: 5, j: 5}}]", grid=thin))
    assert "MINPV" in fault.message


def test_the_faults_of_the_case_and_of_its_deck_come_together(tmp_path):
    path = write_case(tmp_path, "maximize: profit" + SOUND, grid="PORO\n 99*0.2 /")
    assert [fault.file.name for fault in faults_of(path)] == ["case.yaml", "TINY.DATA"]


def test_realizations_must_share_their_grid(tmp_path):
    write_deck(tmp_path, (3, 3, 1), name="TINY2.DATA")
    (fault,) = faults_of(write_case(tmp_path, "realizations: {decks: TINY*.DATA}" + SOUND))
    assert "number of cells" in fault.message


@pytest.mark.parametrize("text", ["", "# nothing\n", "- a\n- b\n", "just words"])
def test_a_file_with_no_keys_is_not_a_case(tmp_path, text):
    (tmp_path / "case.yaml").write_text(text)
    assert "not a case" in faults_of(tmp_path / "case.yaml")[0].message


def test_a_deck_in_the_place_of_a_case_points_to_init(tmp_path):
    assert "wellwright init" in faults_of(write_deck(tmp_path))[0].message


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x, x]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30)),
        "a0: &a0 {x: y}\n"
        + "".join(f"a{n + 1}: &a{n + 1} {{<<: [{f'*a{n}, ' * 9}]}}\n" for n in range(30)),
        "wells: " + "[" * 100_000,
        "periods: [" + "30, " * 500_000 + "]",
        "# " + "x" * 5_000_000,
        "wells:\n"
        + "".join(f"- {{name: N{n}_, count: 400, type: producer, bhp: 9}}\n" for n in range(9)),
    ],
    ids=["aliases", "merges", "nesting", "values", "bytes", "wells"],
)
def test_a_case_that_explodes_is_refused_in_little_memory(tmp_path, text):
    path = write_case(tmp_path, text)
    tracemalloc.start()
    (fault,) = faults_of(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "limit" in fault.message
    assert peak < 30e6


def test_an_alias_cannot_hold_itself(tmp_path):
    assert "names no anchor" in faults_of(write_case(tmp_path, "wells: &a [*a]"))[0].message
