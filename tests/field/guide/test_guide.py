import numpy as np
import pytest
from support import runs
from support.cases import actnum, point_of, problem_of
from support.decks import array, wells
from support.ensembles import write_ensemble

from wellwright.case.loaded import load_case

SHAPE = (24, 24, 3)
CROWDED = """
    constraints: {well_spacing: {min: 250}, well_count: {min: 4, max: 5}, well_length: {max: 300}}
    wells:
      - name: W
        count: 4
        type: [injector, producer]
        optional: true
        bhp: {injector: {min: 210, max: 250}, producer: {min: 100, max: 180}}
      - {name: H, count: 2, type: producer, direction: j, k: {}, to: {}, drill_interval: 30,
         bhp: {min: 100, max: 180}}
"""


@pytest.fixture
def crowded(tmp_path):
    lake = actnum(SHAPE, lambda i, j, k: (abs(i - 12) < 3) & (abs(j - 12) < 3))
    return problem_of(tmp_path, CROWDED, SHAPE, grid=lake, schedule=wells(SHAPE))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_repair_gets_nearly_every_plan_through_the_screen_and_keeps_sound_ones(crowded, rng):
    points = crowded.space.sample(200, rng)
    repaired = crowded.guide.repair(points, rng)
    sound = crowded.screen(repaired, "cheap") == 0
    assert (crowded.screen(points, "cheap") == 0).mean() < 0.05
    assert sound.mean() > 0.9
    again = crowded.guide.repair(repaired[sound], rng)
    assert crowded.keys(again, "cheap") == crowded.keys(repaired[sound], "cheap")


def test_exchanging_parts_of_one_kind_gives_the_same_wells(crowded, rng):
    kinds = [part.kind for part in crowded.guide.parts]
    assert [kinds.count(kind) for kind in kinds] == [4, 4, 4, 4, 1, 1]
    point = crowded.space.sample(1, rng)[0]
    one, other = (part.decisions for part in crowded.guide.parts[:2])
    swapped = point.copy()
    swapped[one], swapped[other] = point[other], point[one]
    before, after = ({well[1:] for well in crowded.plan(x).wells} for x in (point, swapped))
    assert before == after


def test_only_its_type_is_in_use_of_an_undrilled_well(crowded):
    idle = ~crowded.guide.in_use(point_of(crowded, W2_type=0))
    assert np.array(crowded.labels)[idle].tolist() == ["W2.i", "W2.j", "W2.bhp[1]", "W2.bhp[2]"]


def test_moves_add_drop_convert_and_relocate_wells_within_the_bounds(crowded, rng):
    parent = point_of(crowded, W1_type=1, W2_type=0)
    children = crowded.guide.moves(np.tile(parent, (400, 1)), rng)
    assert np.array_equal(crowded.space.project(children), children)
    by_label = dict(zip(crowded.labels, children.T, strict=True))
    assert set(by_label["W1.type"]) == set(by_label["W2.type"]) == {-1, 0, 1}
    assert len(set(by_label["H1.i"])) > 5
    assert (children != parent).any(axis=1).mean() > 0.9


def test_starts_favour_good_rock_and_have_level_controls(tmp_path, rng):
    text = "wells: [{name: P, type: producer, bhp: {min: 100, max: 180}}]"
    problem = problem_of(tmp_path, text, grid="PERMX\n 70*1 30*1000 /")
    _, j, first, second = problem.guide.starts(200, rng).T
    assert (j > 7).mean() > 0.45  # chance would give 0.3
    assert np.array_equal(first, second)
    assert np.ptp(first) > 60


@pytest.mark.parametrize(
    "entries", ["[]", "[{name: P, rate: {min: 0, max: 9}}]", "[{name: I, bhp: 240}]"]
)
def test_a_guide_copes_without_new_wells(tmp_path, rng, entries):
    problem = problem_of(tmp_path, f"wells: {entries}", schedule=wells((10, 10, 1)))
    guide = problem.guide
    assert guide.repair(guide.moves(guide.starts(5, rng), rng), rng).shape == (
        5,
        problem.space.size,
    )


def test_features_are_finite_and_ignore_the_order_of_like_wells(crowded, rng):
    points = crowded.space.sample(50, rng)
    one, other = (part.decisions for part in crowded.guide.parts[:2])
    swapped = points.copy()
    swapped[:, one], swapped[:, other] = points[:, other], points[:, one]
    features = crowded.guide.features(points)
    assert np.isfinite(features).all()
    assert features.std(axis=0).min() > 0
    assert crowded.guide.features(swapped) == pytest.approx(features)


def test_wells_start_in_rock_that_is_good_in_the_realizations_searched(tmp_path, rng):
    i = np.indices(runs.SHAPE[::-1])[2].ravel()
    west = i < runs.SHAPE[0] / 2
    case = write_ensemble(tmp_path, wells="[{name: N, type: producer, bhp: 150}]")
    for number in range(4):
        rock = np.where(west == (number == 0), 500.0, 5.0)
        (tmp_path / f"R{number}.INC").write_text(array("PERMX", rock) + array("PERMY", rock))
    whole = load_case(case).problem

    def share_in_the_west(problem):
        columns = problem.guide.starts(200, rng)[:, problem.labels.index("N.i")]
        return (columns <= runs.SHAPE[0] / 2).mean()

    assert share_in_the_west(whole) < 0.4 < 0.6 < share_in_the_west(whole.on([0]))
