"""The changes that an engineer would make to when wells are open, converted and shut off."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wellwright.field.decisions import DecisionLayout
from wellwright.field.guide.editor import PlanEditor
from wellwright.field.guide.quality_map import QualityMap
from wellwright.optimize.blackbox import Indices, Mask, Points

Move = Callable[[PlanEditor, QualityMap, Generator], None]


def operation_moves(layout: DecisionLayout) -> list[tuple[object, Move]]:
    """Each with whether it suits the case."""
    opens = (_open_decisions(layout) >= 0).any(axis=1)
    return [
        (opens.any(), shut_in_or_reopen),
        (opens.sum() > 1, swap_open_wells),
        ((_day_decisions(layout) >= 0).any(), intervene_at_another_time),
    ]


def mostly_open(editor: PlanEditor, rng: Generator) -> None:
    """For first plans: most wells flow throughout, and the others until some period."""
    decisions = _open_decisions(editor.index.layout)
    if decisions.size:
        wells, periods = decisions.shape
        shape = (len(editor.rows), wells, 1)
        until = np.where(rng.random(shape) < 0.6, periods, rng.integers(periods, size=shape))
        editor.decide(editor.rows[:, None, None], decisions, np.arange(periods) < until)


def idle_while_shut(layout: DecisionLayout, point: Points) -> Mask:
    """The rates and pressures of the periods in which their wells are shut."""
    table, idle = layout.table, np.zeros(layout.space.size + 1, dtype=bool)
    if (decisions := _open_decisions(layout)).size:
        shut = (decisions >= 0) & (point[decisions] == 0)
        idle[layout.source[:, table.levels][shut[:, table.period]]] = True
    return idle[:-1]


def shut_in_or_reopen(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """One well flows from some period to another, which are often the first and the last."""
    decisions = _open_decisions(editor.index.layout)
    rows, wells = editor.pick((editor.roles != 0) & (decisions >= 0).any(axis=1), rng)
    periods = np.arange(decisions.shape[1])
    drawn = np.sort(rng.integers(len(periods) + 1, size=(2, len(rows), 1)), axis=0)
    first = np.where(rng.random((len(rows), 1)) < 0.7, 0, drawn[0])
    last = np.where(rng.random((len(rows), 1)) < 0.3, len(periods), drawn[1])
    editor.decide(rows[:, None], decisions[wells], (periods >= first) & (periods < last))


def swap_open_wells(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """An open well makes way for a shut one of its type, in one period or from then on."""
    layout = editor.index.layout
    decisions, states = _open_decisions(layout), editor.plans[:, :, layout.table.open]
    period = rng.integers(decisions.shape[1], size=len(editor.rows))
    now = np.where(
        (decisions.T[period] >= 0) & (editor.roles != 0), states[editor.rows, :, period], -1
    )
    rows, shut = editor.pick(now == 0, rng)
    role = np.zeros((len(editor.rows), 1))
    role[rows, 0] = editor.roles[rows, shut]
    both, flowing = editor.pick((now == 1) & (editor.roles == role), rng)
    shut = shut[np.isin(rows, both)]
    offsets = np.arange(decisions.shape[1]) - period[both, None]
    swapped = np.where(rng.random((len(both), 1)) < 0.5, offsets == 0, offsets >= 0)
    for one, other in ((shut, flowing), (flowing, shut)):
        editor.decide(both[:, None], np.where(swapped, decisions[one], -1), states[both, other] > 0)


def intervene_at_another_time(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """A conversion or a shut-off comes at once, at the start of some period, or never."""
    calendar = editor.index.layout.calendar
    decisions = _day_decisions(editor.index.layout)
    rows, wells = editor.pick((editor.roles != 0) & (decisions >= 0).any(axis=1), rng)
    chosen = (rng.random(decisions[wells].shape) + (decisions[wells] >= 0)).argmax(axis=1)
    days = rng.choice(np.append(calendar.period_starts, calendar.horizon), len(rows))
    editor.decide(rows, decisions[wells, chosen], days)


def _open_decisions(layout: DecisionLayout) -> Indices:
    return layout.source[:, layout.table.open]


def _day_decisions(layout: DecisionLayout) -> Indices:
    source, table = layout.source, layout.table
    return np.hstack([source[:, table.convert_day], source[:, table.shut_offs][:, 2::3]])
