"""the dissertation's findings, each as a test of our runs."""

from collections.abc import Callable

import numpy as np

from benchmarks.pages import figure
from benchmarks.studies.measures import best_run, ends, feasible, lead, merits, widest_gaps
from benchmarks.studies.setup import Finding, Runs

VERDICTS = {1: "Reproduced", 0: "A tie here", -1: "Not reproduced"}
MATCH = 0.005


def _test(function: Callable[..., Finding]) -> Callable[..., Callable[[Runs], Finding]]:
    """the catalogue gives a finding its terms, and the runs come later."""
    return lambda *terms, **named: lambda runs: function(runs, *terms, **named)


def _if(holds: object) -> str:
    return VERDICTS[1 if holds else -1]


@_test
def ahead(runs: Runs, one: str, other: str) -> Finding:
    ones, others = (feasible(merits(runs)[label]) for label in (one, other))
    return Finding(f"`{one}` beats `{other}`", "", VERDICTS[lead(ones, others)])


@_test
def ahead_at_a_price(runs: Runs, one: str, other: str, least: int, most: int) -> Finding:
    """A method that was denied the published share of plans can confirm this, but not refute it."""
    published, _, verdict = ahead(one, other)(runs)
    spent, other_spent = (np.mean([run["simulations"] for run in runs[n]]) for n in (one, other))
    if spent < least * other_spent and verdict != VERDICTS[1]:
        verdict = "Not tested"
    published += f" with {least} to {most} times the plans"
    return Finding(published, f"{spent / other_spent:.1f}", verdict)


@_test
def level(runs: Runs, *labels: str, within: float) -> Finding:
    values = [feasible(merits(runs)[label]) for label in labels]
    published = f"the methods' means are within {within:.0%} of each other"
    if not all(values):
        return Finding(published, "a method has no feasible plan", _if(False))
    worst, *_, best = sorted(values, key=np.mean)
    gap = 1 - np.mean(worst) / np.mean(best)
    verdict = 1 if gap <= within else -abs(lead(best, worst))
    return Finding(published, f"{gap:.1%}", VERDICTS[verdict])


@_test
def always_feasible(runs: Runs, *labels: str) -> Finding:
    values = [run["value"] for label in labels for run in runs[label]]
    return Finding("every run ends feasible", "", _if(None not in values))


@_test
def injection_is_worth(runs: Runs, share: float) -> Finding:
    run = best_run(runs)
    eased, gain = run["gains"].get("field_water_injection_rate", (0, 0))
    ours = f"{eased:.0%} more is worth {gain / run['value']:.1%}" if gain else "no gain"
    return Finding(f"injection binds: 10% more is worth {share:.1%}", ours, _if(gain))


@_test
def fewer_wells(runs: Runs, count: int, of: int) -> Finding:
    types = [*best_run(runs)["wells"].values()]
    published = f"the best plan drills only {count} of {of} wells"
    return Finding(published, f"{len(types)}", _if(len(types) < of))


@_test
def reaches_exhaustive(runs: Runs, label: str) -> Finding:
    (reference,), values = merits(runs)["exhaustive"], feasible(merits(runs)[label])
    verdict = 1 if np.mean(values) >= (1 - MATCH) * reference else lead(values, [reference])
    return Finding(f"`{label}` comes within {MATCH:.1%} of `exhaustive`", "", VERDICTS[verdict])


def producer_comes_first(runs: Runs) -> Finding:
    orders = [[*best_run({label: seeds})["wells"].values()] for label, seeds in runs.items()]
    count = sum(order[:2] == ["producer", "injector"] for order in orders)
    published = "each method's best plan drills a producer, then an injector"
    return Finding(published, "", _if(count == len(orders)))


@_test
def more_even(runs: Runs, one: str, other: str) -> Finding:
    ones, others = widest_gaps(runs[one]), widest_gaps(runs[other])
    published = f"`{one}` spreads its plans more evenly than `{other}`"
    return Finding(published, "", VERDICTS[lead(others, ones)])


@_test
def objectives_conflict(runs: Runs, npv: float, oil: float) -> Finding:
    richest, oiliest = ends(runs)
    lost = 1 - oiliest[0] / richest[0], 1 - richest[1] / oiliest[1]
    published = f"the ends of the front give up {npv:.0%} of the NPV and {oil:.0%} of the oil"
    return Finding(published, "{:.0%} and {:.0%}".format(*lost), _if(min(lost) > 0.01))


@_test
def most_oil_loses_money(runs: Runs, loses: bool) -> Finding:
    npv = ends(runs)[1][0]
    published = f"the plan with the most oil has a {'negative' if loses else 'positive'} NPV"
    return Finding(published, figure(npv / 1e6), _if((npv < 0) == loses))


@_test
def safety_is_cheap(runs: Runs, cost: float, gain: float) -> Finding:
    boldest, safest = ends(runs)
    paid, won = 1 - safest[0] / boldest[0], safest[1] / boldest[1] - 1
    published = f"the safest plan gains more on the worst case ({gain:.0%}) than it costs the mean"
    return Finding(f"{published} ({cost:.0%})", f"{won:.1%} and {paid:.1%}", _if(won > paid))
