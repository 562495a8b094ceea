"""Put each page into the folder whose results it shows."""

from pathlib import Path

from wellwright.folder.arrays import Cells
from wellwright.folder.findings import CONTEST_PAGE, MAP_PAGE, Contest, WellMap
from wellwright.folder.folder import Folder
from wellwright.folder.record import REPORT, VERIFICATION, read_record
from wellwright.folder.summary import Verification, to_json
from wellwright.report.page import contest_html, map_html, report_html


def write_report(folder: Path) -> Path:
    return Folder(folder).write(REPORT, report_html(read_record(folder)))


def write_verification(folder: Path, verification: Verification) -> Path:
    Folder(folder).write(VERIFICATION, to_json(verification))
    return write_report(folder)


def write_contest(folder: Path, contest: Contest) -> Path:
    return Folder(folder).write(CONTEST_PAGE, contest_html(contest))


def write_map(folder: Path, well_map: WellMap, cells: Cells) -> Path:
    return Folder(folder).write(MAP_PAGE, map_html(well_map, cells))
