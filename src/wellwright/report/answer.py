"""What the report opens with: the value, the gain, the limits and the wells."""

from collections import Counter
from typing import NamedTuple

from wellwright.folder.summary import PlanSummary, Summary
from wellwright.report.labels import objective_label
from wellwright.wording import amount, counted, figure


class Card(NamedTuple):
    label: str
    value: str
    detail: str = ""
    tone: str = ""  # good, bad or none


def cards(plan: PlanSummary, summary: Summary) -> list[Card]:
    values = [_value_card(name, value, summary) for name, value in plan.objectives.items()]
    return [*values, *_gain_cards(plan, summary), _limits_card(plan), _wells_card(plan)]


def _value_card(objective: str, value: float, summary: Summary) -> Card:
    horizon = f"over {figure(sum(summary.periods))} days"
    if len(summary.realizations) > 1:
        horizon += f" and {len(summary.realizations)} realizations"
    return Card(objective_label(objective), amount(objective, value, summary.units), horizon)


def _gain_cards(plan: PlanSummary, summary: Summary) -> list[Card]:
    objective, start = summary.maximize[0], summary.start
    if start is None or objective not in plan.objectives:
        return []
    label = "Gain over the start plan"
    if objective not in start.objectives:
        return [Card(label, "Unknown", "the start plan could not be simulated")]
    before = start.objectives[objective]
    gain = plan.objectives[objective] - before
    detail = f"from {amount(objective, before, summary.units)}"
    if before > 0:
        detail = f"{gain / before:+,.1%} {detail}"
    if len(summary.maximize) > 1:
        detail = f"{objective_label(objective)}: {detail}"
    if not start.feasible:
        detail += ", which broke the limits"
    sign = "+" if gain > 0 else ""
    return [Card(label, sign + amount(objective, gain, summary.units, 3), detail)]


def _limits_card(plan: PlanSummary) -> Card:
    total, missed = len(plan.constraints), sum(not limit.met for limit in plan.constraints)
    if not plan.feasible:
        detail = f"{missed} of {total} broken" if missed else "the plan has no result"
        return Card("Limits", "Not met", detail, "bad")
    if not total:
        return Card("Limits", "None set")
    return Card("Limits", "All hold", f"{total} of {total} met", "good")


def _wells_card(plan: PlanSummary) -> Card:
    drilled = Counter(well.type for well in plan.wells if well.new)
    details = [counted(number, kind) for kind, number in sorted(drilled.items())]
    if existing := len(plan.wells) - drilled.total():
        details.append(f"controls for {counted(existing, 'existing well')}")
    return Card("Wells to drill", str(drilled.total() or "None"), ", ".join(details))
