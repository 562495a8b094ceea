"""The new wells' paths, as stations from depth 0 to the toe."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np

from wellwright.field.trajectory import Floats, Platform, radius_of, survey
from wellwright.folder.summary import Summary, WellSummary


def surveys_dev(surveys: Mapping[str, Floats], unit: str) -> str:
    """ResInsight's text file of well paths."""
    lines = [f"# Map coordinates, depth and measured depth, in {unit}."]
    for name, stations in surveys.items():
        lines += [f"WELLNAME: '{name}'", "# X Y TVDMSL MDMSL"]
        lines += [f"{x:.4f} {y:.4f} {z:.4f} {md:.4f}" for md, x, y, z in stations.tolist()]
        lines.append("-999")
    return "\n".join(lines) + "\n"


def survey_of(well: WellSummary, summary: Summary) -> Floats:
    """(stations, 4): measured depth, x, y and depth. Only for a well with a heel and a toe."""
    assert well.heel and well.toe
    platforms = {p.name: Platform(*astuple(p)) for p in summary.platforms or ()}
    radius = radius_of(well.max_dogleg, 0.3048 if summary.units.length == "ft" else 1.0)
    ends = np.array([astuple(well.heel), astuple(well.toe)])
    return survey(ends, platforms.get(well.platform or ""), radius)
