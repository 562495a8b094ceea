"""Maps and sections lie where the deck and the case put things."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support.decks import write_deck
from support.pages import charts_of, curve, shown_map
from support.records import made_record
from support.runs import optimize, write_case

from wellwright.deck.geometry import Geometry
from wellwright.folder.reading import read_run
from wellwright.report.footprint import Footprint
from wellwright.report.maps import LayerMaps
from wellwright.report.page import report_html
from wellwright.report.regions import plan_content
from wellwright.report.sections import cut_along

ORIGIN, EAST, NORTH = np.array([[460_000, 5_930_000], [0.8, 0.6], [-0.6, 0.8]])
GRID = """
MAPAXES
 459400 5930800  460000 5930000  460800 5930600 /
FAULTS
 F1 3 3 2 5 1 3 X /
 F2 5 6 3 3 1 3 Y- /
/
PERMX
 3*100 900 143*100 /
"""


def on_map(x, y):
    return ORIGIN + np.multiply.outer(x, EAST) + np.multiply.outer(y, NORTH)


def point(x, y, z):
    return "{{x: {}, y: {}, z: {}}}".format(*on_map(x, y), z)


LEASE = on_map([20, 330, 330, 20], [150, 150, 330, 330])


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    well = (
        f"{{name: D, type: producer, bhp: 150, platform: MAIN, max_dogleg: 6, "
        f"heel: {point(60, 220, 2002)}, toe: {point(260, 220, 2013)}, area: {LEASE.tolist()}}}"
    )
    x, y = on_map(-400, 220)
    platforms = f"platforms: [{{name: MAIN, x: {x}, y: {y}, kick_off: 300}}]"
    case = write_case(folder, wells=f"[{well}]", constraints="{}", more=platforms)
    write_deck(folder, (7, 7, 3), runspec="FAULTDIM\n 5 /", grid=GRID)
    optimize(case, folder / "run", budget=2)
    return read_run(folder / "run")


def test_cells_wells_faults_and_leases_are_in_map_coordinates(record, visit):
    page = visit(report_html(record))
    rock = page.locator("#answer .permeability")
    x, y, z = (np.array(a, float) for a in rock.evaluate("({data: [m]}) => [m.x, m.y, m.z]"))
    pixels = np.stack(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2), axis=-1)
    pixel = np.diff(x)[0] * np.diff(y)[0]
    assert np.isfinite(z).sum() * pixel == pytest.approx(350**2, rel=0.005)
    assert pixels[z == np.nanmax(z)].mean(axis=0) == pytest.approx(on_map(175, 25), abs=1)

    traces = rock.evaluate("plot => plot.data.slice(1).map(t => [t.hovertext, t.x, t.y])")
    lines = {name.split(",")[0]: np.array([x, y], float).T for name, x, y in traces}
    for name, x, y in (("Fault F1", [150, 150], [50, 250]), ("Fault F2", [200, 300], [100, 100])):
        ends = lines[name][np.isfinite(lines[name][:, 0])][[0, -1]]
        assert ends == pytest.approx(on_map(x, y), abs=0.1)
    assert lines["D"] == pytest.approx(on_map([60, 260], [220, 220]), abs=0.1)
    assert lines["P"] == pytest.approx(on_map([325] * 3, [325] * 3), abs=0.1)
    assert lines["Lease of D"][:4] == pytest.approx(LEASE, abs=0.1)
    assert lines["Path of D"][0] == pytest.approx(on_map(-400, 220), abs=0.1)

    # Oil at 1.1 reservoir volumes to one at the surface, give or take its compressibility.
    assert np.nanmean(shown_map(page, ".before")) == pytest.approx(15 * 0.2 * 0.8, rel=1e-3)
    summary = record.summary
    gain = summary.realizations[0].oil - summary.baseline_plan.realizations[0].oil
    assert np.nansum(shown_map(page, ".taken")) * pixel == pytest.approx(1.1 * gain, rel=0.15)


def test_a_map_opens_on_the_oil_and_the_wells_and_not_on_the_aquifer(record):
    flows = record.flows(record.summary)
    saturation = np.zeros_like(flows.oil_saturation)
    saturation[:, :, 0, 0] = 0.8
    footprint = Footprint(
        record.cells, record.outlines, "m", replace(flows, oil_saturation=saturation)
    )
    layout = footprint.layout(on_map([125], [25]))
    shown = shapely.box(*np.transpose([layout[f"{a}axis"]["range"] for a in "xy"]).ravel())
    assert shown.covers(shapely.multipoints(on_map([1, 50, 1, 125], [1, 50, 50, 25])))
    assert shown.area < 0.2 * 350**2


def test_a_section_has_the_cells_along_the_well_before_and_after(record):
    charts = charts_of(report_html(record))
    before, after = (chart for title, chart in charts.items() if title.startswith("Along D"))
    assert np.array(curve(after, "D")) == pytest.approx(
        np.array([[0, 200], [2002, 2013]]), abs=0.01
    )
    shades = [[t["text"] for t in chart["data"] if "fill" in t] for chart in (before, after)]
    assert len(shades[0]) == 1 < len(shades[1])


@given(st.floats(0.02, 0.98), st.floats(0.02, 0.98), st.floats(-0.5, 0.5))
def test_a_cut_through_leaning_cells_covers_the_reservoir_once(first, last, lean):
    """Pillars that lean along x shear the section, which keeps its area."""
    x, y = np.meshgrid(np.arange(6) * 100.0, np.arange(5) * 100.0)
    top = np.stack([x, y, 0 * x], axis=-1)
    coord = np.stack([top, np.add(top, [30 * lean, 0, 30])], axis=2)
    zcorn = np.repeat([0.0, 10, 10, 30], 80)
    geometry = Geometry.of((5, 4, 2), coord, zcorn)
    heel, toe = np.array([[-100, 400 * first, 0], [600, 400 * last, 0]])
    cut = cut_along(geometry, np.ones((2, 4, 5), bool), heel, toe)
    area = 30 * 500 * np.hypot(*(toe - heel)[:2]) / 700
    assert shapely.area(cut.polygons).sum() == pytest.approx(area, rel=1e-6)


def test_an_idle_well_does_not_hide_one_that_flows_from_the_same_head():
    first = made_record().summary.wells[0]
    idle = replace(first, name="DUMMY", new=False, controls=())
    record = made_record(deck_wells=(idle, replace(idle, name="OLD", j=7)))
    content = plan_content(record.summary, record, LayerMaps(Footprint(record.cells)))
    labels = [label["text"] for label in content["wells"]["layout"]["annotations"]]
    assert labels == ["I1", "P1", "P2", "OLD"]
