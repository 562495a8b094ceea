"""One method on one function. All start from the same random point, and spend the whole budget."""

from contextlib import chdir, suppress
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from benchmarks.store import Entry, rounded
from wellwright.optimize.functions import minimize

SIZE = 10


class Spent(BaseException):
    """Ends a run."""


class Function:
    """A case such as `bbob/15`. The seed chooses its instance, and the start."""

    def __init__(self, entry: Entry) -> None:
        import cocoex

        suite, number = entry.case.split("/")
        options = f"dimensions: {SIZE} function_indices: {int(number)}"
        self._suite = cocoex.Suite(suite, f"instances: {entry.seed}", options)
        self._problem = problem = self._suite[0]
        self.lower, self.upper = np.array(problem.lower_bounds), np.array(problem.upper_bounds)
        self.whole = np.arange(SIZE) < problem.number_of_integer_variables
        self.optimum = _optimum(problem)
        self.rng = np.random.default_rng([entry.seed, int(number)])
        self.left, self.best = entry.budget, np.inf
        self._known: dict[bytes, float] = {}

    def start(self) -> np.ndarray:
        """A random point in the middle 80% of each range."""
        x = self.lower + (self.upper - self.lower) * self.rng.uniform(0.1, 0.9, SIZE)
        return np.where(self.whole, np.rint(x), x)

    def __call__(self, x: np.ndarray) -> float:
        """A repeated point is free, as it is for `auto`."""
        x = np.clip(np.where(self.whole, np.rint(x), x), self.lower, self.upper) + 0.0
        if (key := x.tobytes()) not in self._known:
            if not self.left:
                raise Spent
            self.left -= 1
            self._known[key] = float(self._problem(x))
            self.best = min(self.best, self._known[key])
        return self._known[key]


def _optimum(problem) -> float:
    """COCO gives its best point away only as a file."""
    with TemporaryDirectory() as folder, chdir(folder):
        problem._best_parameter("print")
        return float(problem(np.loadtxt("._bbob_problem_best_parameter.txt")))


def auto(fun: Function, seed: int) -> None:
    minimize(fun, np.c_[fun.lower, fun.upper], fun.start(), fun.whole, budget=fun.left, seed=seed)


def cma_es(fun: Function, seed: int, step: float, population: int) -> None:
    """pycma's active CMA-ES, with its integer handling. Each restart doubles the population."""
    import cma

    lower, upper = fun.lower - 0.499 * fun.whole, fun.upper + 0.499 * fun.whole
    while True:
        options = {
            "bounds": [lower, upper],
            "CMA_stds": upper - lower,
            "integer_variables": np.flatnonzero(fun.whole).tolist(),
            "popsize": population,
            "tolfun": 1e-6,
            "seed": 1000 * seed + population,
            "verbose": -9,
        }
        fun(start := fun.start())
        strategy = cma.CMAEvolutionStrategy(start, step, options)
        while not strategy.stop():
            points = strategy.ask()
            strategy.tell(points, [fun(x) for x in points])
        population *= 2


def cobyqa(fun: Function, seed: int, radius: float, last_radius: float) -> None:
    """SciPy's, restarted from random points. Radii are shares of each range."""
    from scipy.optimize import minimize as scipy_minimize

    span = float((fun.upper - fun.lower).max())
    options = {"initial_tr_radius": radius * span, "final_tr_radius": last_radius * span}
    while True:
        bounds = np.c_[fun.lower, fun.upper]
        scipy_minimize(fun, fun.start(), method="COBYQA", bounds=bounds, options=options)


METHODS = {"auto": auto, "cma-es": cma_es, "cobyqa": cobyqa}


def run(entry: Entry) -> dict:
    """The method carries its settings, as in `cma-es 0.2 10`."""
    name, *words = entry.method.split()
    settings = [int(word) if word.isdigit() else float(word) for word in words]
    fun, began = Function(entry), process_time()
    with suppress(Spent):
        METHODS[name](fun, entry.seed, *settings)
    return {"error": rounded(fun.best - fun.optimum), "seconds": round(process_time() - began, 2)}
