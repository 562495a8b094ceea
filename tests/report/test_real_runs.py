"""The pages of real runs, in a real browser."""

import re
from pathlib import Path

import numpy as np
import pytest
from support.decks import write_deck
from support.pages import shown_map, text_of
from support.runs import write_case

import wellwright
from wellwright.folder.reading import read_run
from wellwright.report.page import report_html
from wellwright.wording import amount

SECTIONS = [
    "What do we do, and what does it gain?",
    "How sure is that?",
    "Why does it work?",
    "Can it be run?",
    "How does the gain move with prices?",
    "How was it found?",
]
PERMEABILITY = "#answer .permeability"
SATURATION = "#maps .saturation"


def run(case, **options):
    wellwright.run(case, case.parent / "run", **{"budget": 80, **options})
    return read_run(case.parent / "run")


def move_slider(page, key):
    page.locator("input.day").press(key)
    return page.inner_text("#maps output"), shown_map(page, SATURATION)


def test_a_plain_report_shows_the_run_and_its_slider_moves_the_flood(visit, tmp_path):
    record = run(write_case(tmp_path))
    summary, flows = record.summary, record.flows(record.summary)
    page = visit(record.folder / "report.html")

    assert page.locator("h2").all_text_contents() == SECTIONS
    assert amount("npv", summary.objectives["npv"], summary.units) in page.inner_text(".cards")
    assert all(price.sentence in page.inner_text("#limits") for price in summary.sensitivity)
    assert page.locator(".plot").count() == page.locator(".plot.js-plotly-plot").count() > 12
    assert page.locator("table.contributions tbody th").all_text_contents() == ["NEW"]
    for key, snapshot, date in (
        ("Home", 0, "1 Jan 2030"),
        ("ArrowRight", 1, "31 Jan 2030"),
        ("End", -1, "30 Jun 2030"),
    ):
        day, shown = move_slider(page, key)
        assert day == date
        assert shown == pytest.approx(flows.oil_saturation[snapshot, 0], abs=0.002)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) in range(4, 8)


def test_a_3d_report_shows_each_layer_and_the_path_of_a_horizontal_well(visit, tmp_path):
    well = "{name: H, type: producer, i: 6, j: 2, k: 2, direction: j, to: 5, bhp: 150}"
    case = write_case(
        tmp_path, wells=f"[{{name: I, bhp: {{min: 210, max: 300}}}}, {well}]", constraints="{}"
    )
    write_deck(tmp_path, (7, 6, 3), grid="PERMX\n 42*50 42*200 42*800 /")
    record = run(case, budget=10)
    saturation = record.flows(record.summary).oil_saturation[-1]
    page = visit(record.folder / "report.html")

    def path():
        traces = page.locator(SATURATION).evaluate("plot => plot.data.slice(1)")
        return next((t["x"], t["y"], t["opacity"]) for t in traces if t["hovertext"][0] == "H")

    assert 10 ** shown_map(page, PERMEABILITY) == pytest.approx(350, rel=1e-3)
    for layer, permeability in enumerate((50, 200, 800)):
        page.select_option("#maps .layer", label=f"layer {layer + 1}")
        assert 10 ** shown_map(page, PERMEABILITY) == pytest.approx(permeability, rel=1e-3)
        assert shown_map(page, SATURATION) == pytest.approx(saturation[layer], abs=0.002)
        assert path() == ([275] * 4, [75, 125, 175, 225], 1 if layer == 1 else 0.35)


def test_a_robust_report_shows_the_npv_of_every_realization(visit, tmp_path):
    for name, permeability in {"A": 60, "B": 120, "C": 200}.items():
        (tmp_path / f"ROCK-{name}.INC").write_text(f"PERMX\n 49*{permeability} /\n")
    realizations = "realizations: {replace: ROCK-A.INC, with: ROCK-*.INC}"
    record = run(write_case(tmp_path, more=realizations, grid="INCLUDE\n 'ROCK-A.INC' /"))
    summary = record.summary
    page = visit(record.folder / "report.html")

    shown = page.locator("table.realizations td:nth-child(2)").all_text_contents()
    assert shown == [amount("npv", one.npv, summary.units) for one in summary.realizations]
    assert len(set(shown)) == 3
    assert page.locator("#realizations .scatterlayer .point").count() == 6  # the baseline's too
    assert page.locator("#realizations .barlayer .point").count() == 3
    assert "Range" in page.locator("#production .legendtext").all_text_contents()


def test_picking_a_point_of_the_front_shows_that_plan(visit, tmp_path):
    case = write_case(tmp_path, maximize="[npv, oil]", constraints="{}")
    case.write_text(case.read_text().replace("injection_cost: 20", "injection_cost: 200"))
    record = run(case)
    summary = record.summary
    assert len(summary.front) > 2
    page = visit(record.folder / "report.html")
    points = page.locator("#front .chart .trace").nth(-3).locator(".point")
    assert points.count() == len(summary.front)

    def shows(number):
        page.wait_for_selector(f"body[data-plan='{number}']")
        plan = summary.front[number]
        for objective, value in plan.objectives.items():
            assert amount(objective, value, summary.units) in page.inner_text(".cards")
        assert plan.folder in page.inner_text("#choice")
        saturation = record.flows(plan).oil_saturation[-1, 0]
        assert shown_map(page, SATURATION) == pytest.approx(saturation, abs=0.002)

    # Where markers overlap, a click may mean either.
    places = np.array([[*plan.objectives.values()] for plan in summary.front])
    gaps = np.linalg.norm((places[:, None] - places) / np.ptp(places, axis=0), axis=2)
    room = np.sort(gaps, axis=1)[:, 1] * (np.arange(len(places)) != summary.compromise)
    points.nth(alone := int(room.argmax())).click(force=True)
    shows(alone)
    page.select_option("#plan", str(summary.compromise))
    shows(summary.compromise)


@pytest.mark.parametrize("maximize", ["npv", "[npv, oil]"])
@pytest.mark.parametrize("limit", ["well_spacing: {min: 5000}", "field_oil_rate: {min: 1e6}"])
def test_a_run_that_meets_no_limit_has_a_report_that_says_so(limit, maximize, tmp_path):
    record = run(write_case(tmp_path, constraints=f"{{{limit}}}", maximize=maximize), budget=20)
    text = text_of((record.folder / "report.html").read_text(encoding="utf-8"))
    assert "Limits Not met" in text
    assert "cannot support a figure" in text


def test_a_folder_of_the_first_release_has_the_parts_for_which_it_has_data(visit):
    record = read_run(Path(__file__).parents[1] / "format-1" / "out")
    page = visit(report_html(record))
    text = page.inner_text("main")
    assert amount("npv", record.summary.objectives["npv"], record.summary.units) in text
    assert all(part in text for part in ("Year by year", "Remaining oil", "Controls"))
    assert not any(part in text for part in ("Pressures", "Recovery factor", "What each well adds"))
    saturation = record.flows(record.summary).oil_saturation[-1, 0]
    assert shown_map(page, SATURATION) == pytest.approx(saturation, abs=0.002)


def test_the_page_of_compare_has_a_row_and_a_curve_for_each_method(visit, command, tmp_path):
    options = ("--methods", "mads,pso", "--seeds", 2, "--budget", 60, "--out", "comparison")
    assert command("compare", write_case(tmp_path), *options).status == 0
    (file,) = (tmp_path / "comparison").glob("*.html")
    page = visit(file)
    assert page.locator("table").first.locator("tbody th").all_text_contents() == ["mads", "pso"]
    assert page.locator(".legendtext").all_text_contents() == ["mads", "pso"]


def test_the_page_of_map_stars_the_best_position(visit, command, tmp_path):
    case = write_case(tmp_path, constraints="{well_spacing: {min: 90}}")
    assert command("map", case, "--well", "NEW", "--out", "map").status == 0
    (file,) = (tmp_path / "map").glob("*.html")
    page = visit(file)
    values = np.array(page.locator(".chart .plot").evaluate("plot => plot.calcdata[0][0].z"), float)
    j, i = np.unravel_index(np.nanargmax(values), values.shape)
    best = page.inner_text(".card strong")
    assert best in (f"i {i + 1}, j {j + 1}", f"i {j + 1}, j {i + 1}")  # the field is symmetric
    assert np.isnan(values[0, 0])  # on top of the injector
