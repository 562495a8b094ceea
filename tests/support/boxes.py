"""Black boxes in closed form, which remember what they were asked."""

from dataclasses import dataclass, field

import numpy as np

from wellwright.optimize.blackbox import ACCURATE, FIRST_STAGE, Outcomes, SearchGuide, Space
from wellwright.optimize.driver import Driver
from wellwright.optimize.subproblem import Subproblem

SINGLE = ["auto", "mads", "pso", "pso-mads", "sequential", "exhaustive", "branch-and-bound"]
DOUBLE = ["auto", "bipsomads", "weighted"]
EVERY_METHOD = [(method, 1) for method in SINGLE] + [(method, 2) for method in DOUBLE]
EVERY_METHOD += [("auto", 3), ("auto", 4)]


@dataclass
class Box:
    """`values(points, mode)` gives f and c. `rejects(points)` gives the screen's violation."""

    values: object
    space: Space
    objectives: int = 1
    cost: int = 1
    lanes: int = 1
    approximate: bool = False
    rejects: object = None
    guide: SearchGuide = field(default_factory=SearchGuide)
    asked: list = field(default_factory=list)

    @property
    def starts(self):
        return self.space.project((self.space.lower + self.space.span / 2)[None])

    def keys(self, points, mode):
        return [point.tobytes() for point in points]

    def screen(self, points, mode):
        return self.rejects(points) if self.rejects else np.zeros(len(points))

    def hand_over(self, point):
        return np.where(self.space.second_stage, self.space.upper, point)

    def evaluate(self, points, mode):
        self.asked.append((mode, points))
        if mode == FIRST_STAGE:
            points = self.hand_over(points)
        f, c = self.values(points, mode)
        return Outcomes(np.reshape(f, (len(points), -1)), np.reshape(c, (len(points), -1)))

    def questions(self):
        return [(mode, point.tobytes()) for mode, points in self.asked for point in points]


def workshop(objectives=1, **options):
    """Four settings, two places and two switches. Two limits bind, and cheap values flatter."""

    def values(x, mode):
        settings, places, switches = x[:, :4], x[:, 4:6], x[:, 6:]
        gain = np.sqrt(settings + 0.1) @ [1, 2, 3, 4] + switches @ [0.5, -0.25]
        gain = gain - ((places - [3, 8]) ** 2).sum(axis=1) / 50
        use = np.column_stack([settings.sum(axis=1) / 2, (settings[:, 2:] ** 2).sum(axis=1) / 0.8])
        if mode != ACCURATE:
            gain = gain * (1.006 + 0.004 * np.sin(3 * settings[:, 0]))
            use = use * (0.985 + 0.005 * np.cos(3 * settings[:, 1:3]))
        f = np.column_stack([-gain, settings.sum(axis=1) + 1, places])[:, :objectives]
        return f, use - 1

    def too_close(x):
        return np.maximum(1 - np.abs(x[:, 4] - x[:, 5]) / 2, 0)

    kinds = np.array([0, 0, 0, 0, 1, 1, 2, 2])
    space = Space.of(np.zeros(8), [1, 1, 1, 1, 10, 10, 1, 1], kinds > 0, kinds > 1)
    return Box(values, space, objectives, **{"approximate": True, "rejects": too_close} | options)


def problem_of(box, limit=10**6):
    """The problem that a method would be handed, for tests of a method's parts."""

    def at_budget():
        raise AssertionError("The test spent more than it meant to.")

    driver = Driver(box, at_budget)
    driver.allowed = limit
    return Subproblem(driver, box.space, ACCURATE)


def bowl(size, **marks):
    def values(x, mode):
        return ((x - 0.3) ** 2).sum(axis=1), np.empty((len(x), 0))

    return Box(values, Space.of(np.full(size, -5), np.full(size, 5), **marks))
