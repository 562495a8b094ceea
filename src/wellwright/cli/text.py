"""Results as plain text."""

from collections.abc import Sequence
from pathlib import Path

from wellwright.cli.controls_text import controls_text
from wellwright.folder.reading import DECK, PLAN, REPORT, SCHEDULE
from wellwright.folder.summary import (
    LimitSummary,
    MethodComparison,
    Summary,
    UnitLabels,
    Verification,
    WellMap,
    WellSummary,
    bound_of,
    gain,
    miss,
)
from wellwright.simulators.external.simulator import TITLES
from wellwright.wording import amount, duration, figure, percentile_side, quantity, sense, table

MOST_ROWS = 12  # of a front or a ranking; result.json has them all


def plan_text(summary: Summary) -> str:
    return _paragraphs(
        _headline(summary),
        _wells(summary.wells, summary.units),
        _undrilled(summary),
        _stop(summary),
        _limits(summary.constraints),
        _realizations(summary),
        _held_out(summary),
    )


def run_text(summary: Summary, folder: Path) -> str:
    failures = f", {summary.failures:,} plans failed" if summary.failures else ""
    return _paragraphs(
        plan_text(summary),
        _front(summary),
        _ranking(summary),
        "\n".join(price.sentence for price in summary.sensitivity if price.gain),
        f"{summary.simulations:,} simulations in {duration(summary.seconds)}{failures}. "
        f"{summary.stop_message}\n"
        f"The report is {folder / REPORT}. Beside it are {PLAN}, {DECK} and {SCHEDULE}.",
    )


def missed_text(summary: Summary) -> str:
    misses = [f"  {miss(limit)}" for limit in summary.constraints if not limit.met]
    return "\n".join(
        [
            "No plan met the limits. In the closest one:",
            *(misses or [f"  {summary.problem}"]),
            "Go on with a larger --budget, or ease the limits and choose another --out.",
        ]
    )


def verification_text(verification: Verification) -> str:
    def shown(value: float | None, unit: str) -> str:
        if value is None:
            return "-"
        return f"${figure(value)}" if unit == "$" else quantity(value, unit)

    rows = [
        (
            row.name,
            shown(row.reported, row.unit),
            shown(row.verified, row.unit),
            f"{row.verified / row.reported - 1:+.2%}" if row.reported and row.verified else "-",
            "yes" if row.agrees else "NO",
        )
        for row in verification.rows
    ]
    simulator = TITLES.get(verification.simulator, verification.simulator)
    verdict = "confirms" if verification.agrees else "does NOT confirm"
    return _paragraphs(
        table(
            [
                (
                    "",
                    "Reported",
                    f"{simulator} {verification.version or ''}".strip(),
                    "Difference",
                    "Agrees",
                ),
                *rows,
            ]
        ),
        f"{simulator} {verdict} the plan.",
    )


def comparison_text(comparison: MethodComparison, page: Path) -> str:
    def shown(value: float | None) -> str:
        if value is None:
            return "-"
        is_front = len(comparison.maximize) > 1
        return figure(value) if is_front else amount(comparison.measure, value, comparison.units)

    rows = [
        (
            standing.method,
            *map(shown, (standing.best, standing.mean, standing.worst, standing.deviation)),
            f"{standing.feasible} of {len(standing.trials)}",
        )
        for standing in comparison.standings
    ]
    return _paragraphs(
        f"{comparison.measure} at a budget of {comparison.budget:,} simulations",
        table([("Method", "Best", "Mean", "Worst", "Spread (s.d.)", "Feasible"), *rows]),
        f"The plots are in {page}.",
    )


def map_text(well_map: WellMap, page: Path) -> str:
    best, positions = well_map.best, well_map.positions
    valued = sum(position.value is not None for position in positions)
    feasible = sum(position.feasible for position in positions)
    lines = [
        f"Of {len(positions):,} positions of {well_map.well}, {valued:,} were simulated, "
        f"and {feasible:,} meet the limits."
    ]
    if not valued:
        lines.append("The start plan breaks a limit on spacing, count or length at each of them.")
    if best and best.value is not None:
        value = amount(well_map.objective, best.value, well_map.units)
        lines.append(f"The best is i {best.i}, j {best.j}, with {well_map.objective} {value}.")
    return "\n".join([*lines, f"The map is {page}."])


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def _headline(summary: Summary) -> str:
    lines = []
    for name, value in summary.objectives.items():
        side = percentile_side(name)
        lines.append(f"{name}: {amount(name, value, summary.units)}" + (side and f" ({side})"))
        if found := gain(name, summary, summary):
            what = "Gain over" if sense(name) > 0 else "Change from"
            lines.append(f"  {what} the baseline, the deck left alone: {found[0]} ({found[1]})")
    verdict = "feasible: it meets every limit" if summary.feasible else "not feasible"
    return "\n".join([*lines, f"The plan is {verdict}.", *filter(None, [summary.problem])])


def _wells(wells: Sequence[WellSummary], units: UnitLabels) -> str:
    header = ("Well", "Type", "i", "j", "Path", "Drilled", "Controls by period")
    rows = [
        (
            well.name,
            well.type,
            str(well.i),
            str(well.j),
            _path(well),
            _drilled(well),
            controls_text(well, units),
        )
        for well in sorted(wells, key=lambda well: well.order or 0)
    ]
    return table([header, *rows]) if rows else "No well is drilled."


def _drilled(well: WellSummary) -> str:
    if well.drill_day is None:
        return "exists"
    return ", ".join(filter(None, (f"day {figure(well.drill_day)}", well.drill_date, well.rig)))


def _undrilled(summary: Summary) -> str:
    return f"Not drilled: {', '.join(summary.undrilled)}." if summary.undrilled else ""


def _stop(summary: Summary) -> str:
    dates = sorted({each.stop_date for each in summary.realizations if each.stop_date})
    when = f"between {dates[0]} and {dates[-1]}" if len(dates) > 1 else f"on {''.join(dates)}"
    return f"The field stops {when}." if dates else ""


def _path(well: WellSummary) -> str:
    if well.heel and well.toe:
        ends = " to ".join(f"({p.x:.0f}, {p.y:.0f}, {p.z:.1f})" for p in (well.heel, well.toe))
        return ends + (f" from {well.platform}" if well.platform else "")
    if well.direction is None:
        return "-"
    along = f"{well.direction} {getattr(well, well.direction)} to {well.to}"
    return along if well.direction == "k" else f"{along}, k {well.k}"


def _limits(limits: Sequence[LimitSummary]) -> str:
    rows = [
        (
            limit.name,
            f"{bound_of(limit)[0]} {quantity(bound_of(limit)[1], limit.unit, 6)}",
            "-" if limit.worst is None else figure(limit.worst),
            "-" if limit.day is None else figure(limit.day),
            "yes" if limit.met else "NO",
        )
        for limit in limits
    ]
    return table([("Limit", "Bound", "Worst", "Day", "Met"), *rows]) if rows else ""


def _realizations(summary: Summary) -> str:
    units, baseline = summary.units, summary.baseline_plan
    before = (
        {r.name: amount("npv", r.npv, units) for r in baseline.realizations} if baseline else {}
    )
    rows = [
        (r.name, amount("npv", r.npv, units), amount("oil", r.oil, units), before.get(r.name, "-"))
        for r in summary.realizations
    ]
    return table([("Realization", "npv", "oil", "baseline npv"), *rows]) if len(rows) > 1 else ""


def _held_out(summary: Summary) -> str:
    rows = [
        (
            f"{len(subset.realizations)} {title}",
            name,
            amount(name, value, summary.units),
            amount(name, subset.baseline[name], summary.units) if subset.baseline else "-",
        )
        for title, subset in (("searched", summary.searched), ("held out", summary.held_out))
        if subset
        for name, value in subset.objectives.items()
    ]
    return table([("Realizations", "Objective", "Plan", "Baseline"), *rows]) if rows else ""


def _front(summary: Summary) -> str:
    front = summary.front or ()
    if not front:
        return ""
    shown = {round(n * (len(front) - 1) / (MOST_ROWS - 1)) for n in range(MOST_ROWS)}
    rows = [
        (
            plan.folder or "",
            *(amount(name, value, summary.units) for name, value in plan.objectives.items()),
            "the compromise, above" if place == summary.compromise else "",
        )
        for place, plan in enumerate(front)
        if place in shown or place == summary.compromise
    ]
    return table([(f"Front of {len(front)}", *summary.maximize, ""), *rows])


def _ranking(summary: Summary) -> str:
    name, ranking = summary.maximize[0], summary.ranking or ()
    rows = [
        (
            str(place),
            amount(name, entry.objectives[name], summary.units) if entry.objectives else "-",
            "yes" if entry.feasible else "NO",
            " ".join(f"{well}:{kind[:3]}" for well, kind in entry.wells.items())
            + "".join(
                f"; {well} shut in period {', '.join(map(str, periods))}"
                for well, periods in (entry.shut or {}).items()
            ),
        )
        for place, entry in enumerate(ranking[:MOST_ROWS], 1)
    ]
    return table([(f"Rank of {len(ranking)}", name, "Feasible", "Wells"), *rows]) if rows else ""
