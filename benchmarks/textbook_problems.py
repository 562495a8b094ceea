"""Constrained problems from the literature, with their best known values.

The `g` problems are numbered as in the CEC 2006 suite (Liang et al.), and the `hs` problems as in
Hock and Schittkowski (1981). Where the source leaves a variable unbounded, the bounds are ours.
Each function returns the objective and the constraints, which are met at or below zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt


class Textbook(NamedTuple):
    fun: Callable
    bounds: list[tuple[float, float]]
    integrality: list[bool]
    optimum: float


TUNING: dict[str, Textbook] = {}
"""The problems on which `auto` was developed."""
HELD_OUT: dict[str, Textbook] = {}
"""The problems on which it is reported."""


def problem(group, optimum, bounds, integers=()):
    def register(fun):
        integrality = [index in integers for index in range(len(bounds))]
        group[fun.__name__] = Textbook(lambda x: fun(*x), bounds, integrality, optimum)
        return fun

    return register


@problem(TUNING, -15, [(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)])
def g01(*x):
    a, b, c, d, e, f, g, h, i, j, k, m, _ = x
    value = 5 * sum(v - v * v for v in x[:4]) - sum(x[4:])
    pairs = [2 * (a + b) + j + k - 10, 2 * (a + c) + j + m - 10, 2 * (b + c) + k + m - 10]
    caps = [j - 8 * a, k - 8 * b, m - 8 * c, j - 2 * d - e, k - 2 * f - g, m - 2 * h - i]
    return value, pairs + caps


@problem(TUNING, -30665.5387, [(78, 102), (33, 45)] + [(27, 45)] * 3)
def g04(a, b, c, d, e):
    u = 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e
    v = 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c * c
    w = 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d
    value = 5.3578547 * c * c + 0.8356891 * a * e + 37.293239 * a - 40792.141
    return value, [-u, u - 92, 90 - v, v - 110, 20 - w, w - 25]


@problem(TUNING, -6961.81388, [(13, 100), (0, 100)])
def g06(a, b):
    limits = [100 - (a - 5) ** 2 - (b - 5) ** 2, (a - 6) ** 2 + (b - 5) ** 2 - 82.81]
    return (a - 10) ** 3 + (b - 20) ** 3, limits


@problem(TUNING, 24.306209, [(-10, 10)] * 10)
def g07(a, b, c, d, e, f, g, h, i, j):
    value = a * a + b * b + a * b - 14 * a - 16 * b + (c - 10) ** 2 + 4 * (d - 5) ** 2
    value += (e - 3) ** 2 + 2 * (f - 1) ** 2 + 5 * g * g + 7 * (h - 11) ** 2
    return value + 2 * (i - 10) ** 2 + (j - 7) ** 2 + 45, [
        4 * a + 5 * b - 3 * g + 9 * h - 105,
        10 * a - 8 * b - 17 * g + 2 * h,
        -8 * a + 2 * b + 5 * i - 2 * j - 12,
        3 * (a - 2) ** 2 + 4 * (b - 3) ** 2 + 2 * c * c - 7 * d - 120,
        5 * a * a + 8 * b + (c - 6) ** 2 - 2 * d - 40,
        a * a + 2 * (b - 2) ** 2 - 2 * a * b + 14 * e - 6 * f,
        0.5 * (a - 8) ** 2 + 2 * (b - 4) ** 2 + 3 * e * e - f - 30,
        -3 * a + 6 * b + 12 * (i - 8) ** 2 - 7 * j,
    ]


@problem(TUNING, -0.095825, [(1e-3, 10)] * 2)
def g08(a, b):
    value = -(sin(2 * pi * a) ** 3) * sin(2 * pi * b) / (a**3 * (a + b))
    return value, [a * a - b + 1, 1 - a + (b - 4) ** 2]


@problem(TUNING, 680.630057, [(-10, 10)] * 7)
def g09(a, b, c, d, e, f, g):
    value = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6
    return value + 7 * f * f + g**4 - 4 * f * g - 10 * f - 8 * g, [
        2 * a * a + 3 * b**4 + c + 4 * d * d + 5 * e - 127,
        7 * a + 3 * b + 10 * c * c + d - e - 282,
        23 * a + b * b + 6 * f * f - 8 * g - 196,
        4 * a * a + b * b - 3 * a * b + 2 * c * c + 5 * f - 11 * g,
    ]


@problem(TUNING, 7049.24802, [(100, 10000)] + [(1000, 10000)] * 2 + [(10, 1000)] * 5)
def g10(a, b, c, d, e, f, g, h):
    return a + b + c, [
        0.0025 * (d + f) - 1,
        0.0025 * (e + g - d) - 1,
        0.01 * (h - e) - 1,
        833.33252 * d + 100 * a - a * f - 83333.333,
        1250 * (e - d) + b * (d - g),
        1250000 + c * (e - h) - 2500 * e,
    ]


@problem(TUNING, 0.01266523, [(0.05, 2), (0.25, 1.3), (2, 15)])
def spring(wire, coil, turns):
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return (turns + 2) * coil * wire**2, [
        1 - coil**3 * turns / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


@problem(TUNING, 6059.714335, [(1, 99), (1, 99), (10, 200), (10, 200)], integers=(0, 1))
def pressure_vessel(shell_steps, head_steps, radius, length):
    shell, head = 0.0625 * shell_steps, 0.0625 * head_steps
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = pi * radius**2 * length + 4 / 3 * pi * radius**3
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1296000 - volume]


@problem(TUNING, 4.579582, [(0, 1.2), (0, 1.8), (0, 2.5)] + [(0, 1)] * 4, integers=range(3, 7))
def yuan(a, b, c, p, q, r, s):
    value = (p - 1) ** 2 + (q - 2) ** 2 + (r - 1) ** 2 - log(s + 1)
    return value + (a - 1) ** 2 + (b - 2) ** 2 + (c - 3) ** 2, [
        p + q + r + a + b + c - 5,
        r * r + a * a + b * b + c * c - 5.5,
        *(p + a - 1.2, q + b - 1.8, r + c - 2.5, s + a - 1.2),
        *(q * q + b * b - 1.64, r * r + c * c - 4.25, q * q + c * c - 4.64),
    ]


@problem(HELD_OUT, -0.8660254, [(-10, 10)] * 8 + [(0, 20)])
def g18(a, b, c, d, e, f, g, h, i):
    sides = [(c, d), (i, 0), (e, f), (a, b - i), (a - e, b - f), (a - g, b - h)]
    sides += [(c - e, d - f), (c - g, d - h), (g, h - i)]
    areas = [a * d - b * c, c * i, -e * i, e * h - f * g]
    return -sum(areas) / 2, [u * u + v * v - 1 for u, v in sides] + [-area for area in areas]


@problem(HELD_OUT, -5.508013, [(0, 3), (0, 4)])
def g24(a, b):
    first = b - 2 * a**4 + 8 * a**3 - 8 * a * a - 2
    return -a - b, [first, b - 4 * a**4 + 32 * a**3 - 88 * a * a + 96 * a - 36]


@problem(HELD_OUT, 2, [(-50, 50)] * 2)
def hs23(a, b):
    return a * a + b * b, [
        1 - a - b,
        1 - a * a - b * b,
        9 - 9 * a * a - b * b,
        b - a * a,
        a - b * b,
    ]


@problem(HELD_OUT, -0.83403245, [(0, 100), (0, 100), (0, 10)])
def hs34(a, b, c):
    return -a, [exp(a) - b, exp(b) - c]


@problem(HELD_OUT, -44, [(-10, 10)] * 4)
def hs43(a, b, c, d):
    return a * a + b * b + 2 * c * c + d * d - 5 * a - 5 * b - 21 * c + 7 * d, [
        a * a + b * b + c * c + d * d + a - b + c - d - 8,
        a * a + 2 * b * b + c * c + 2 * d * d - a - d - 10,
        2 * a * a + b * b + c * c + 2 * a - b - d - 5,
    ]


@problem(HELD_OUT, 0.95352886, [(-4.5, 4.5), (-4.5, 4.5), (-5, 5)])
def hs65(a, b, c):
    return (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, [a * a + b * b + c * c - 48]


@problem(HELD_OUT, 135.075961, [(0, 20)] * 6)
def hs93(a, b, c, d, e, f):
    first, second = a * d * (a + b + c), b * c * (a + 1.57 * b + d)
    value = (0.0204 + 0.0607 * e * e) * first + (0.0187 + 0.0437 * f * f) * second
    losses = 0.00062 * e * e * first + 0.00058 * f * f * second
    return value, [2.07 - 0.001 * a * b * c * d * e * f, losses - 1]


@problem(HELD_OUT, 3.95116344, [(0.1, 10)] * 8)
def hs104(a, b, c, d, e, f, g, h):
    value = 0.4 * (a / g) ** 0.67 + 0.4 * (b / h) ** 0.67 + 10 - a - b
    return value, [
        0.0588 * e * g + 0.1 * a - 1,
        0.0588 * f * h + 0.1 * (a + b) - 1,
        4 * c / e + 2 / (c**0.71 * e) + 0.0588 * g / c**1.3 - 1,
        4 * d / f + 2 / (d**0.71 * f) + 0.0588 * h / d**1.3 - 1,
        *(1 - value, value - 4.2),
    ]


@problem(HELD_OUT, 1.724852, [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)])
def welded_beam(weld, length, height, width):
    load, arm = 6000, 14
    radius = sqrt(length**2 + (weld + height) ** 2) / 2
    inertia = 2 * sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twist = load / (sqrt(2) * weld * length), load * (arm + length / 2) * radius / inertia
    buckling = 4.013 * 30e6 * height * width**3 / (6 * arm**2)
    bar = 0.04811 * height * width * (arm + length)
    return 1.10471 * weld**2 * length + bar, [
        sqrt(direct**2 + direct * twist * length / radius + twist**2) - 13600,
        6 * load * arm / (width * height**2) - 30000,
        weld - width,
        0.10471 * weld**2 + bar - 5,
        4 * load * arm**3 / (30e6 * height**3 * width) - 0.25,
        load - buckling * (1 - height / (2 * arm) * sqrt(30 / 48)),
    ]


@problem(HELD_OUT, 263.895843, [(1e-3, 1)] * 2)
def three_bar_truss(a, b):
    shared = sqrt(2) * a * a + 2 * a * b
    stresses = [(sqrt(2) * a + b) / shared, b / shared, 1 / (a + sqrt(2) * b)]
    return 100 * (2 * sqrt(2) * a + b), [2 * stress - 2 for stress in stresses]


@problem(HELD_OUT, 1.339956, [(0.01, 100)] * 5)
def cantilever(*sides):
    return 0.0624 * sum(sides), [np.dot([61, 37, 19, 7, 1], np.power(sides, -3.0)) - 1]


@problem(HELD_OUT, -2.0239884, [(-2.25, 2.25), (-2.5, 1.75)])
def townsend(a, b):
    t = np.arctan2(a, b)
    edge = 2 * cos(t) - cos(2 * t) / 2 - cos(3 * t) / 4 - cos(4 * t) / 8
    value = -(cos((a - 0.1) * b) ** 2) - a * sin(3 * a + b)
    return value, [a * a + b * b - edge**2 - 4 * sin(t) ** 2]


@problem(HELD_OUT, 0.599788, [(0, 1)] * 2)
def gramacy(a, b):
    return a + b, [1.5 - a - 2 * b - sin(2 * pi * (a * a - 2 * b)) / 2, a * a + b * b - 1.5]


@problem(HELD_OUT, -106.764537, [(-10, 0), (-6.5, 0)])
def mishra_bird(a, b):
    value = sin(b) * exp((1 - cos(a)) ** 2) + cos(a) * exp((1 - sin(b)) ** 2) + (a - b) ** 2
    return value, [(a + 5) ** 2 + (b + 5) ** 2 - 25]


@problem(
    HELD_OUT,
    2994.471066,
    [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
    integers=(2,),
)
def speed_reducer(a, b, c, d, e, f, g):
    weight = 0.7854 * a * b * b * (3.3333 * c * c + 14.9334 * c - 43.0934)
    weight += 7.4777 * (f**3 + g**3) - 1.508 * a * (f * f + g * g)
    ratios = [
        *(27 / (a * b * b * c), 397.5 / (a * (b * c) ** 2)),
        *(1.93 * d**3 / (b * c * f**4), 1.93 * e**3 / (b * c * g**4)),
        sqrt((745 * d / (b * c)) ** 2 + 16.9e6) / (110 * f**3),
        sqrt((745 * e / (b * c)) ** 2 + 157.5e6) / (85 * g**3),
        *(b * c / 40, 5 * b / a, a / (12 * b), (1.5 * f + 1.9) / d, (1.1 * g + 1.9) / e),
    ]
    return weight + 0.7854 * (d * f * f + e * g * g), [ratio - 1 for ratio in ratios]


@problem(HELD_OUT, 2, [(0, 1.6), (0, 1)], integers=(1,))
def kocis_grossmann(a, p):
    return 2 * a + p, [1.25 - a * a - p, a + p - 1.6]


@problem(HELD_OUT, 1.076543, [(0.2, 1), (-2.22554, -1), (0, 1)], integers=(2,))
def floudas(a, b, p):
    limits = [-exp(a - 0.2) - b, b + 1.1 * p + 1, a - 1.2 * p - 0.2]
    return 5 * (a - 0.5) ** 2 - 0.7 * p + 0.8, limits


@problem(HELD_OUT, 6.009759, [(0, 2), (0, 2), (0, 1)] + [(0, 1)] * 3, integers=(3, 4, 5))
def duran_grossmann(a, b, c, p, q, r):
    first, second = log(b + 1), log(max(a - b + 1, 1e-9))
    return 5 * p + 6 * q + 8 * r + 10 * a - 7 * c - 18 * first - 19.2 * second + 10, [
        0.8 * c - 0.8 * first - 0.96 * second,
        c + 2 * r - 2 - first - 1.2 * second,
        *(b - a, b - 2 * p, a - b - 2 * q, p + q - 1),
    ]


@problem(HELD_OUT, 16, [(0, 200)] * 2, integers=(0, 1))
def gupta_ravindran(p, q):
    return (p - 8) ** 2 + (q - 2) ** 2, [0.1 * p * p - q, p / 3 + q - 4.5]


@problem(HELD_OUT, 359.208, [(0, 9), (28, 40), (5, 10)], integers=(0, 1))
def concrete_beam(bar, width, depth):
    steel = (6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8)[round(bar)]
    limits = [width / depth - 4, 180 + 7.375 * steel**2 / depth - steel * width]
    return 29.4 * steel + 0.6 * width * depth, limits
