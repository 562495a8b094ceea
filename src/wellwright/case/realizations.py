"""Which of a case's realizations count, how much each weighs, and which the search sees."""

from collections.abc import Sequence

import numpy as np

from wellwright.case.faults import Faults, shortened
from wellwright.case.form import RealizationsForm
from wellwright.hints import suggestion

KEY = ("realizations",)


def how_to_leave_out(names: Sequence[str]) -> str:
    return f"add `leave_out: [{', '.join(names)}]` under realizations"


def kept_and_weights(
    form: RealizationsForm, names: Sequence[str], faults: Faults
) -> tuple[list[int], tuple[float, ...]]:
    """The places of those that are not left out, and their weights if the case gives any."""
    left_out: list[str] = form.leave_out or []
    for name in left_out:
        if name not in names:
            message = f"no realization is named {shortened(name)}. {suggestion(name, names)}"
            faults.add((*KEY, "leave_out"), message)
    kept = [place for place, name in enumerate(names) if name not in left_out]
    if not kept:
        faults.add((*KEY, "leave_out"), "this leaves out every realization. Keep one or more.")
        return list(range(len(names))), ()
    weights: tuple[float, ...] = ()
    if form.weights and len(form.weights) != len(names):
        also = ", also for those that are left out" if left_out else ""
        counts = f"the list has {len(form.weights):,} for {len(names):,} realizations"
        faults.add((*KEY, "weights"), f"{counts}. Give one weight for each{also}.")
    elif form.weights and not any(weights := tuple(form.weights[place] for place in kept)):
        faults.add((*KEY, "weights"), "every weight is 0. Give one or more above 0.")
        weights = ()
    counted = np.count_nonzero(weights) or len(kept)
    if (form.hold_out or 0) >= counted:
        message = f"{form.hold_out:,} of {counted:,} realizations would leave none for the search."
        faults.add((*KEY, "hold_out"), f"{message} Give at most {counted - 1:,}.")
    return kept, weights


def split(weights: Sequence[float], hold_out: int, seed: int) -> tuple[list[int], list[int]]:
    """Those that the search sees, and those held out. One with no weight is in neither."""
    drawn = np.random.default_rng([seed, hold_out]).permutation(np.flatnonzero(weights)).tolist()
    return sorted(drawn[hold_out:]), sorted(drawn[:hold_out])
