"""The first plans that an engineer would try, and the changes that one would make to a plan."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wellwright.field.case import INJECTOR, PRODUCER, UNDRILLED
from wellwright.field.guide.prospects import Prospects
from wellwright.field.guide.sketch import Handles, Sketch
from wellwright.optimize.blackbox import Points

Move = Callable[[Sketch, Prospects, Generator], None]


def starts(handles: Handles, prospects: Prospects, count: int, rng: Generator) -> Points:
    """Wells in good rock and apart from each other, under controls that stay level."""
    sketch = Sketch(handles, handles.layout.space.sample(count, rng))
    for well in rng.permutation(np.flatnonzero(handles.movable)):
        wells = np.full(count, well)
        sketch.place(sketch.rows, wells, prospects.draw(sketch, sketch.rows, wells, rng))
    # Wells of one type open together, and each strays from them a little.
    injecting, producing = rng.random((2, count, 1))
    levels = np.where(sketch.roles == INJECTOR, injecting, producing)
    levels += rng.uniform(0.0, 0.3, (count, 1)) * rng.standard_normal(levels.shape)
    sketch.open(np.broadcast_to(levels[..., None], sketch.openings().shape))
    return sketch.points


def moved(handles: Handles, prospects: Prospects, points: Points, rng: Generator) -> Points:
    moves = _moves_that_suit(handles)
    children = points.copy()
    chosen = rng.integers(max(len(moves), 1), size=len(points))
    for number, move in enumerate(moves):
        if (its := chosen == number).any():
            sketch = Sketch(handles, points[its])
            move(sketch, prospects, rng)
            children[its] = sketch.points
    return children


def _moves_that_suit(handles: Handles) -> list[Move]:
    layout = handles.layout
    varying = (handles.controls >= 0).sum(axis=1).max(initial=0) > 1
    suited: list[tuple[object, Move]] = [
        (handles.movable.any(), relocate),
        (handles.movable.any(), step_to_better_rock),
        (handles.movable.sum() > 1, trade_places),
        (layout.optional.any(), add),
        (layout.optional.any(), drop),
        (layout.free_type.any(), convert),
        (handles.controlled.any(), throttle),
        (varying, reshape),
    ]
    return [move for suits, move in suited if suits]


def relocate(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    rows, wells = sketch.pick((sketch.roles != 0) & sketch.handles.movable, rng)
    sketch.place(rows, wells, prospects.draw(sketch, rows, wells, rng))


def step_to_better_rock(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    rows, wells = sketch.pick((sketch.roles != 0) & sketch.handles.movable, rng)
    sketch.place(rows, wells, prospects.best_nearby(sketch.sites[rows, wells, :2], rng))


def trade_places(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    """Two wells exchange places. Free types go along, so the order of drilling changes."""
    handles, layout = sketch.handles, sketch.handles.layout
    order = np.argsort(rng.random(sketch.roles.shape) - handles.movable, axis=1)
    one, other, rows = order[:, 0], order[:, 1], sketch.rows
    columns, roles, levels = sketch.sites[:, :, :2].copy(), sketch.roles.copy(), sketch.levels()
    free = layout.free_type[one] & layout.free_type[other]
    free &= layout.optional[one] == layout.optional[other]
    for wells, partners in ((one, other), (other, one)):
        sketch.place(rows, wells, columns[rows, partners])
        sketch.assign(rows[free], wells[free], roles[rows, partners][free])
        openings = sketch.openings()
        openings[rows[free], wells[free]] = levels[rows, partners][free]
        sketch.open(openings)


def add(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    rows, wells = sketch.pick(sketch.roles == UNDRILLED, rng)
    sketch.assign(rows, wells, rng.choice([INJECTOR, PRODUCER], len(rows)))
    sketch.place(rows, wells, prospects.draw(sketch, rows, wells, rng))
    openings = sketch.openings()
    openings[rows, wells] = rng.random((len(rows), 1))
    sketch.open(openings)


def drop(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    rows, wells = sketch.pick((sketch.roles != 0) & sketch.handles.layout.optional, rng)
    sketch.assign(rows, wells, UNDRILLED)


def convert(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    rows, wells = sketch.pick((sketch.roles != 0) & sketch.handles.layout.free_type, rng)
    sketch.assign(rows, wells, -sketch.roles[rows, wells])


def throttle(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    """Scale all the injectors, all the producers or both, which moves the field's rates."""
    count = len(sketch.rows)
    spared = rng.choice([INJECTOR, UNDRILLED, PRODUCER], (count, 1))
    touched = (sketch.roles != spared) & (sketch.roles != UNDRILLED)
    change = 0.4 * rng.random((count, 1)) * rng.standard_normal((count, 1))
    sketch.open((sketch.openings() + 0.1) * np.exp(change * touched)[..., None] - 0.1)


def reshape(sketch: Sketch, prospects: Prospects, rng: Generator) -> None:
    """Level the controls of one well or of all, or open or close them from some period on."""
    handles, count = sketch.handles, len(sketch.rows)
    eligible = (sketch.roles != 0) & handles.controlled
    touched = eligible & (rng.random((count, 1)) < 0.4)
    touched[sketch.pick(eligible, rng)] = True
    openings = sketch.openings()
    later = handles.lateness >= rng.choice(handles.lateness, (count, 1, 1))
    stepped = openings + later * rng.random((count, 1, 1)) * rng.normal(0, 0.4, (count, 1, 1))
    reshaped = np.where(rng.random((count, 1, 1)) < 0.25, sketch.levels(), stepped)
    sketch.open(np.where(touched[..., None], reshaped, openings))
