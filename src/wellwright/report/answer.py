"""What the report opens with: the value, the gain, the limits and the wells."""

from collections import Counter
from typing import NamedTuple

from wellwright.field.calendar import SAME_DAY
from wellwright.folder.summary import PlanSummary, Summary, gain
from wellwright.report.clock import Clock
from wellwright.report.labels import is_drilled, objective_label
from wellwright.report.uncertainty import paired
from wellwright.wording import amount, counted, figure, percentile_side, sense


class Card(NamedTuple):
    label: str
    value: str
    detail: str = ""
    tone: str = ""  # good, bad or none


def cards(plan: PlanSummary, summary: Summary) -> list[Card]:
    values = [_value_card(name, value, summary) for name, value in plan.objectives.items()]
    gains = [*_gain_cards(plan, summary), *_loss_cards(plan, summary)]
    return [*values, *gains, _limits_card(plan), _wells_card(plan)]


def _value_card(objective: str, value: float, summary: Summary) -> Card:
    clock = Clock.of(summary)
    horizon = clock.span(0, clock.horizon) if clock.start else f"{figure(clock.horizon)} days"
    if len(summary.realizations) > 1:
        horizon += f", over {len(summary.realizations)}\N{NO-BREAK SPACE}realizations"
    if side := percentile_side(objective):
        horizon += f": {side}"
    return Card(objective_label(objective), amount(objective, value, summary.units), horizon)


def _gain_cards(plan: PlanSummary, summary: Summary) -> list[Card]:
    label = "Gain over the deck left alone"
    if plan.objectives and not summary.baseline:
        running = summary.stop_reason == "running" and not summary.baseline_plan
        why = "it could not be simulated" if summary.baseline_plan else "run again to add it"
        return [Card(label, "Unknown", "known when the run ends" if running else why)]
    several = len(plan.objectives) > 1
    return [
        Card(
            label if sense(objective) > 0 else "Change from the deck left alone",
            found[0],
            f"{objective_label(objective)}: {found[1]}" if several else found[1],
        )
        for objective in plan.objectives
        if (found := gain(objective, plan, summary))
    ]


def _loss_cards(plan: PlanSummary, summary: Summary) -> list[Card]:
    pairs = paired(plan, summary)
    if len(pairs.after) < 2 or not pairs.before or not pairs.values("npv").any():
        return []
    detail = f"in {pairs.losses} of {len(pairs.after)} realizations"
    detail += ", by their weights" if pairs.weighted else ""
    return [Card("Chance of a loss", f"{figure(100 * pairs.chance_of_loss, 2)}%", detail)]


def _limits_card(plan: PlanSummary) -> Card:
    total, missed = len(plan.constraints), sum(not limit.met for limit in plan.constraints)
    if not plan.feasible:
        detail = f"{missed} of {total} broken" if missed else "the plan has no result"
        return Card("Limits", "Not met", detail, "bad")
    if not total:
        return Card("Limits", "None set")
    return Card("Limits", "All hold", f"{total} of {total} met", "good")


def _wells_card(plan: PlanSummary) -> Card:
    drilled = Counter(well.type for well in plan.wells if is_drilled(well))
    details = [counted(number, kind) for kind, number in sorted(drilled.items())]
    if existing := len(plan.wells) - drilled.total():
        details.append(f"controls for {counted(existing, 'existing well')}")
    return Card("Wells to drill", str(drilled.total() or "None"), ", ".join(details))


def economic_limit(plan: PlanSummary, clock: Clock) -> str:
    """When the field stops, if the case lets it."""
    days = [one.stop_day for one in plan.realizations if one.stop_day is not None]
    if not days:
        return ""
    if min(days) >= clock.horizon - SAME_DAY:
        return "The field does not reach its economic limit before the plan ends."
    first, last = clock.label(min(days)), clock.label(max(days))
    when = f"on {first}" if first == last else f"between {first} and {last}, by realization"
    return f"The field reaches its economic limit, and stops, {when}."
