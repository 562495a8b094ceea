"""`load` and `Case.evaluate`, on the built-in engine."""

import numpy as np
import pytest
from support.cases import NO_WELLS, write_case

import wellwright

CASE = """
    economics: {oil_price: 500, water_injection_cost: 20, well_cost: 1e5}
    wells:
      - {name: A, type: injector, i: 1, j: 1, bhp: 230}
      - {name: B, type: producer, bhp: {min: 150, max: 190}}
    constraints:
      field_oil_rate: {max: 100}
      well_spacing: {min: 200}
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return wellwright.load(write_case(tmp_path_factory.mktemp("public"), CASE, schedule=NO_WELLS))


def test_a_case_has_a_bound_a_kind_and_a_label_for_each_decision(case):
    assert case.labels == ("B.i", "B.j", "B.bhp[1]", "B.bhp[2]")
    assert case.bounds.tolist() == [[1, 10], [1, 10], [150, 190], [150, 190]]
    assert case.integrality.tolist() == [True, True, False, False]
    assert case.start[2:].tolist() == [170, 170]


def test_integers_are_rounded_and_a_rejected_plan_has_only_its_geometry(case):
    points = np.array([[10, 9, 160, 160], [2, 1, 160, 160], [10.4, 8.6, 160, 160]])
    f, c = case.evaluate(points)
    assert (f.shape, c.shape) == ((3,), (3, 2))
    assert f[0] == f[2] < 0
    assert (f[1], c[1].tolist()) == (np.inf, [0, 0.75])
    assert points[2, 0] == 10.4


def test_more_drawdown_gives_more_oil_and_the_accurate_mode_agrees(case):
    points = [[10, 10, 150, 150], [10, 10, 190, 190]]
    (f, c), (accurate, _) = case.evaluate(points), case.evaluate(points, accurate=True)
    assert f[0] < f[1]
    assert c[0, 0] > c[1, 0]
    assert accurate == pytest.approx(f, rel=0.05)


def test_one_point_none_and_only_rejected_ones_keep_their_shapes(case):
    for points, count in ((case.start, 1), ([], 0), (np.empty((0, 4)), 0), ([[1, 1, 150, 150]], 1)):
        f, c = case.evaluate(points)
        assert (f.shape, c.shape) == ((count,), (count, 2))


def test_a_batch_larger_than_what_is_held_at_once_comes_back_in_order(case, monkeypatch):
    points = [[10, 10, bhp, bhp] for bhp in np.linspace(150, 190, 21)]
    whole = case.evaluate(points)[0]
    monkeypatch.setattr("wellwright.workers.box.SIMULATIONS_HELD", 4)
    assert case.evaluate(points)[0].tolist() == whole.tolist() == sorted(whole)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[1, 2, 3]], "a row of 4 numbers"),
        ([[[5, 5, 160, 160]]], "shape"),
        ([[5, 5, 160, 160], [5]], "not a table"),
        ([[5, 5, np.nan, 160]], r"points\[0, 2\] is nan"),
        ([[5, 5, 160, 160], [5, 11, 160, 160]], r"points\[1, 1\] is 11, but B.j takes 1 to 10"),
    ],
)
def test_bad_points_are_refused_by_place(case, points, message):
    with pytest.raises(ValueError, match=message):
        case.evaluate(points)


def test_two_objectives_give_two_columns(tmp_path):
    case = wellwright.load(
        write_case(tmp_path, CASE + "    maximize: [npv, oil]", schedule=NO_WELLS)
    )
    f, _ = case.evaluate([case.start, [1, 1, 150, 150]])
    assert -500 * f[0, 1] > -f[0, 0] > 0
    assert f[1].tolist() == [np.inf, np.inf]
