"""The first plans that an engineer would try, and the changes that one would make to a plan."""

import numpy as np
from numpy.random import Generator

from wellwright.field.case import INJECTOR, PRODUCER, UNDRILLED
from wellwright.field.guide import order
from wellwright.field.guide.editor import DecisionIndex, PlanEditor
from wellwright.field.guide.operations import Move, mostly_open, operation_moves
from wellwright.field.guide.quality_map import QualityMap
from wellwright.optimize.blackbox import Points


def starts(index: DecisionIndex, quality_map: QualityMap, count: int, rng: Generator) -> Points:
    """Wells in good rock and apart from each other, under controls that stay level."""
    editor = PlanEditor(index, index.layout.space.sample(count, rng))
    for well in rng.permutation(np.flatnonzero(index.movable)):
        wells = np.full(count, well)
        editor.place(editor.rows, wells, quality_map.draw(editor, editor.rows, wells, rng))
    # Wells of one type open together, and each strays from them a little.
    injecting, producing = rng.random((2, count, 1))
    levels = np.where(editor.roles == INJECTOR, injecting, producing)
    levels += rng.uniform(0.0, 0.3, (count, 1)) * rng.standard_normal(levels.shape)
    editor.open(np.broadcast_to(levels[..., None], editor.openings().shape))
    mostly_open(editor, rng)
    return editor.points


def moved(index: DecisionIndex, quality_map: QualityMap, points: Points, rng: Generator) -> Points:
    moves = _moves_that_suit(index)
    children = points.copy()
    chosen = rng.integers(max(len(moves), 1), size=len(points))
    for number, move in enumerate(moves):
        if (its := chosen == number).any():
            editor = PlanEditor(index, points[its])
            move(editor, quality_map, rng)
            children[its] = editor.points
    return children


def _moves_that_suit(index: DecisionIndex) -> list[Move]:
    layout = index.layout
    varying = (index.controls >= 0).sum(axis=1).max(initial=0) > 1
    suited: list[tuple[object, Move]] = [
        (index.movable.any(), relocate),
        (index.movable.any(), step_to_better_rock),
        (index.movable.sum() > 1, trade_places),
        (layout.optional.any(), add),
        (layout.optional.any(), drop),
        (layout.free_type.any(), convert),
        (index.controlled.any(), throttle),
        (varying, reshape),
        *operation_moves(layout),
        (index.ordered.any(), order.swap),
        (index.ordered.any(), order.insert),
        ((index.ordered & layout.optional).sum() > 1, order.substitute),
    ]
    return [move for suits, move in suited if suits]


def relocate(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    rows, wells = editor.pick((editor.roles != 0) & editor.index.movable, rng)
    editor.place(rows, wells, quality_map.draw(editor, rows, wells, rng))


def step_to_better_rock(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    rows, wells = editor.pick((editor.roles != 0) & editor.index.movable, rng)
    editor.place(rows, wells, quality_map.best_nearby(editor.sites[rows, wells, :2], rng))


def trade_places(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """Two wells exchange places. Free types go along, so the order of drilling changes."""
    index, layout = editor.index, editor.index.layout
    drawn = np.argsort(rng.random(editor.roles.shape) - index.movable, axis=1)
    one, other, rows = drawn[:, 0], drawn[:, 1], editor.rows
    columns, roles, levels = editor.sites[:, :, :2].copy(), editor.roles.copy(), editor.levels()
    free = layout.free_type[one] & layout.free_type[other]
    free &= layout.optional[one] == layout.optional[other]
    for wells, partners in ((one, other), (other, one)):
        editor.place(rows, wells, columns[rows, partners])
        editor.assign(rows[free], wells[free], roles[rows, partners][free])
        openings = editor.openings()
        openings[rows[free], wells[free]] = levels[rows, partners][free]
        editor.open(openings)


def add(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    rows, wells = editor.pick((editor.roles == UNDRILLED) & editor.index.layout.optional, rng)
    editor.assign(rows, wells, rng.choice([INJECTOR, PRODUCER], len(rows)))
    if editor.index.ordered.any():
        order.give_a_turn(editor, rows, wells, rng)
    editor.place(rows, wells, quality_map.draw(editor, rows, wells, rng))
    openings = editor.openings()
    openings[rows, wells] = rng.random((len(rows), 1))
    editor.open(openings)


def drop(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    rows, wells = editor.pick((editor.roles != 0) & editor.index.layout.optional, rng)
    editor.assign(rows, wells, UNDRILLED)


def convert(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    rows, wells = editor.pick((editor.roles != 0) & editor.index.layout.free_type, rng)
    editor.assign(rows, wells, -editor.roles[rows, wells])


def throttle(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """Scale all the injectors, all the producers or both, which moves the field's rates."""
    count = len(editor.rows)
    spared = rng.choice([INJECTOR, UNDRILLED, PRODUCER], (count, 1))
    touched = (editor.roles != spared) & (editor.roles != UNDRILLED)
    change = 0.4 * rng.random((count, 1)) * rng.standard_normal((count, 1))
    editor.open((editor.openings() + 0.1) * np.exp(change * touched)[..., None] - 0.1)


def reshape(editor: PlanEditor, quality_map: QualityMap, rng: Generator) -> None:
    """Level the controls of one well or of all, or open or close them from some period on."""
    index, count = editor.index, len(editor.rows)
    eligible = (editor.roles != 0) & index.controlled
    touched = eligible & (rng.random((count, 1)) < 0.4)
    touched[editor.pick(eligible, rng)] = True
    openings = editor.openings()
    later = index.period_starts >= rng.choice(index.period_starts, (count, 1, 1))
    stepped = openings + later * rng.random((count, 1, 1)) * rng.normal(0, 0.4, (count, 1, 1))
    reshaped = np.where(rng.random((count, 1, 1)) < 0.25, editor.levels(), stepped)
    editor.open(np.where(touched[..., None], reshaped, openings))
