"""Put each page into the folder whose results it shows."""

from pathlib import Path

from wellwright.folder.arrays import StoredGrid
from wellwright.folder.folder import Folder
from wellwright.folder.reading import COMPARISON_PAGE, MAP_PAGE, REPORT, VERIFICATION, read_run
from wellwright.folder.summary import MethodComparison, Verification, WellMap, to_json
from wellwright.report.page import comparison_html, map_html, report_html


def write_report(folder: Path) -> Path:
    return Folder(folder).write(REPORT, report_html(read_run(folder)))


def write_verification(folder: Path, verification: Verification) -> Path:
    Folder(folder).write(VERIFICATION, to_json(verification))
    return write_report(folder)


def write_comparison(folder: Path, comparison: MethodComparison) -> Path:
    return Folder(folder).write(COMPARISON_PAGE, comparison_html(comparison))


def write_map(folder: Path, well_map: WellMap, cells: StoredGrid) -> Path:
    return Folder(folder).write(MAP_PAGE, map_html(well_map, cells))
