"""The drilling order as a permutation: its moves, its one spelling, and its features."""

import numpy as np
from numpy.random import Generator

from wellwright.field.guide.editor import DecisionIndex, Floats, PlanEditor
from wellwright.field.guide.quality_map import QualityMap
from wellwright.field.plan import DRILL_DAY, ROLE
from wellwright.optimize.blackbox import Indices, Points


def swap(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """Two drilled wells exchange turns."""
    eligible = (editor.roles != 0) & editor.index.ordered
    rows, one = editor.pick(eligible & (eligible.sum(axis=1, keepdims=True) > 1), rng)
    eligible[rows, one] = False
    eligible[np.setdiff1d(editor.rows, rows)] = False
    _, other = editor.pick(eligible, rng)
    places = editor.places()
    places[rows, one], places[rows, other] = places[rows, other], places[rows, one]
    editor.reorder(places)


def insert(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """A drilled well takes another turn, and those in between move up or down by one."""
    rows, wells = editor.pick((editor.roles != 0) & editor.index.ordered, rng)
    places = editor.places()
    count, now = _count(editor)[rows], places[rows, wells]
    wanted = 1 + (now + rng.integers(np.maximum(count - 1, 1))) % count
    places[rows, wells] = wanted + 0.5 * np.sign(wanted - now)
    editor.reorder(places)


def substitute(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """An undrilled well takes the turn of an optional one."""
    choices = editor.index.ordered & editor.index.layout.optional
    drilled, undrilled = choices & (editor.roles != 0), choices & (editor.roles == 0)
    both = drilled.any(axis=1, keepdims=True) & undrilled.any(axis=1, keepdims=True)
    (rows, leaving), (_, coming) = (
        editor.pick(drilled & both, rng),
        editor.pick(undrilled & both, rng),
    )
    places = editor.places()
    places[rows, coming] = places[rows, leaving]
    editor.assign(rows, coming, editor.roles[rows, leaving])
    editor.assign(rows, leaving, 0)
    editor.reorder(places)


def give_a_turn(editor: PlanEditor, rows: Indices, wells: Indices, rng: Generator) -> None:
    """To wells that have just been added: any turn, from the first to the last."""
    places = editor.places()
    now, wanted = places[rows, wells], 1 + rng.integers(np.maximum(_count(editor)[rows], 1))
    places[rows, wells] = wanted + 0.5 * np.sign(wanted - now)
    editor.reorder(places)


def renumbered(index: DecisionIndex, points: Points) -> Points:
    """The same plans, with the drilled wells numbered from 1, so that like plans lie close."""
    editor = PlanEditor(index, points)
    rows, passed_over = np.nonzero((editor.roles == 0) & index.ordered & index.layout.optional)
    editor.assign(rows, passed_over, 0)
    editor.reorder(editor.places())
    return editor.points


def timing(index: DecisionIndex, points: Points) -> Floats:
    """For each well with a turn: whether it is drilled, and the share of the plan that it flows."""
    plans = index.decoder.plans(points)[:, index.on_a_rig]
    drilled = plans[:, :, ROLE] != 0
    lives = drilled * (1 - plans[:, :, DRILL_DAY] / index.layout.calendar.horizon)
    return np.hstack([lives, drilled])


def _count(editor: PlanEditor) -> Indices:
    return ((editor.roles != 0) & editor.index.ordered).sum(axis=1)
