"""Draw the pictures of the README and the examples' page, beside this file.

    python docs/images/draw.py RUN

RUN is a run of the `infill` example. It needs the `dev` and `benchmark` extras, and Chromium.
"""

import io
import shutil
import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from playwright.sync_api import sync_playwright

from wellwright.examples.fields import FIELDS
from wellwright.examples.geology import deposit

HERE = Path(__file__).parent
SHALE_TO_SAND = [(0, "#2f3640"), (0.4, "#7a6f62"), (0.75, "#d3ad63"), (1, "#fcefb4")]
ONLY_THE_OPENING = """
    h1, h2, h3, nav, table, .note, section:not(#answer), #answer h3 ~ * { display: none }
    main { padding: 12px 12px 0 }
"""
PANELS = [  # title, field, realization, layer
    ("line-drive", "line-drive", 0, 0),
    ("joint", "joint", 0, 0),
    ("channels", "channels", 0, 0),
    ("control", "control", 0, 0),
    ("horizontal, layer 1", "horizontal", 0, 0),
    ("horizontal, layer 2", "horizontal", 0, 1),
    ("robust, realization 1", "robust", 0, 0),
    ("robust, realization 2", "robust", 1, 0),
]


def result(run: Path) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 900}, device_scale_factor=1.5)
        page.set_default_timeout(120_000)
        page.goto((run / "report.html").resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        page.add_style_tag(content=ONLY_THE_OPENING)
        return page.locator("main").screenshot()


def geology() -> bytes:
    colours = LinearSegmentedColormap.from_list("rock", SHALE_TO_SAND)
    figure, axes = plt.subplots(2, 4, figsize=(10, 5.3), layout="constrained")
    for panel, (title, name, realization, layer) in zip(axes.flat, PANELS, strict=True):
        field = FIELDS[name]
        rock = deposit(field.river, field.shape, field.seed + realization)
        panel.imshow(rock.permeability[layer], cmap=colours, norm=LogNorm(), interpolation="none")
        panel.set_title(title, fontsize=11)
        panel.set_axis_off()
    picture = io.BytesIO()
    figure.savefig(picture, dpi=100)
    return picture.getvalue()


if __name__ == "__main__":
    (HERE / "result.png").write_bytes(result(Path(sys.argv[1])))
    (HERE / "geology.png").write_bytes(geology())
