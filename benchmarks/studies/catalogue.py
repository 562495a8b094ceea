"""Each study's methods, settings, published values and findings (Isebor 2013, chapters 3 to 6)."""

from benchmarks.studies import findings as found
from benchmarks.studies.setup import Method, Problem

AUTO = Method("auto")
NPV_AND_OIL = ("NPV, $ million", "Oil, million STB")
# A cut budget leaves an inner search too few plans to fly a swarm of the published size.
SMALL_SWARM = {"swarm_size": 16}
HYBRID_LEADS = (found.ahead("pso-mads", "pso"), found.ahead("pso-mads", "mads"))


def _basic(pso: float, mads: float, hybrid: float, **settings: object) -> tuple[Method, ...]:
    """Each method takes the settings that it knows."""
    return (
        Method("pso", pso, settings),
        Method("mads", mads, settings),
        Method("pso-mads", hybrid, settings),
    )


def _trees(linear: float, well_index: float, budget: int, nodes: int) -> tuple[Method, ...]:
    settings = {"method": "branch-and-bound", "max_nodes": nodes, **SMALL_SWARM}
    return tuple(
        Method(f"branch-and-bound, {name}", value, settings | {"relaxation": name}, budget)
        for name, value in (("linear", linear), ("well-index", well_index))
    )


def _trees_lead(least: int, most: int) -> tuple:
    names = ("branch-and-bound, linear", "branch-and-bound, well-index")
    return tuple(found.ahead_at_a_price(name, "pso-mads", least, most) for name in names)


def _core(inner: str) -> Method:
    return Method(
        f"bipsomads, {inner}", None, {"method": "bipsomads", "inner": inner} | SMALL_SWARM
    )


PROBLEMS = (
    Problem(
        "control",
        seeds=5,
        budget=10_000,
        full_budget=10_000,
        methods=(*_basic(46.66, 46.33, 46.65, first_mesh=0.25), AUTO),
        findings=(
            found.level("pso", "mads", "pso-mads", within=0.01),
            found.always_feasible("pso", "mads", "pso-mads"),
            found.injection_is_worth(0.015),
        ),
    ),
    Problem(
        "joint-free",
        seeds=3,
        budget=4000,
        full_budget=10_000,
        methods=(*_basic(1242, 1236, 1269), Method("sequential", 1221), AUTO),
        findings=(*HYBRID_LEADS, found.ahead("pso-mads", "sequential")),
    ),
    Problem(
        "joint",
        seeds=3,
        budget=4000,
        full_budget=10_000,
        methods=(*_basic(1124, 1076, 1182), Method("sequential", 1105), AUTO),
        findings=(*HYBRID_LEADS, found.ahead("pso-mads", "sequential")),
    ),
    Problem(
        "well-count",
        seeds=3,
        budget=3000,
        full_budget=25_000,
        methods=(*_basic(1139, 1122, 1174), AUTO),
        findings=(*HYBRID_LEADS, found.fewer_wells(4, of=5)),
    ),
    Problem(
        "line-drive",
        seeds=3,
        budget=2500,
        full_budget=2500,
        methods=(
            *_basic(16.63, 16.05, 19.16, swarm_size=30),
            *_trees(19.22, 19.22, budget=5000, nodes=15),
            Method("exhaustive", 19.22, SMALL_SWARM, budget=20_480, seeds=1),
            AUTO,
        ),
        findings=(
            *HYBRID_LEADS,
            found.reaches_exhaustive("pso-mads"),
            found.reaches_exhaustive("branch-and-bound, linear"),
            found.reaches_exhaustive("branch-and-bound, well-index"),
        ),
    ),
    Problem(
        "line-drive",
        variant="free-places",
        seeds=3,
        budget=5000,
        full_budget=5000,
        methods=(
            *_basic(27.34, 22.90, 28.99),
            *_trees(30.21, 32.03, budget=10_000, nodes=15),
            AUTO,
        ),
        findings=(*HYBRID_LEADS, *_trees_lead(10, 70)),
    ),
    Problem(
        "channels",
        seeds=3,
        budget=1500,
        full_budget=15_000,
        methods=(
            *_basic(149.4, 150.8, 161.4, swarm_size=80),
            *_trees(172.2, 171.7, budget=1500, nodes=5),
            AUTO,
        ),
        findings=(*HYBRID_LEADS, *_trees_lead(30, 200)),
    ),
    Problem(
        "horizontal",
        seeds=3,
        budget=1000,
        full_budget=15_000,
        methods=(Method("pso-mads", 1177), AUTO),
        findings=(found.always_feasible("pso-mads"), found.fewer_wells(3, of=6)),
    ),
    Problem(
        "full-field",
        seeds=3,
        budget=5000,
        full_budget=25_000,
        methods=(
            *_basic(10.63, 12.82, 14.70, extended_stencil=False),
            Method("pso-mads, extended stencil", 16.56, {"method": "pso-mads"}),
            AUTO,
        ),
        findings=(
            *HYBRID_LEADS,
            found.ahead("pso-mads, extended stencil", "pso-mads"),
            found.producer_comes_first,
        ),
    ),
    Problem(
        "control-front",
        seeds=5,
        budget=5000,
        full_budget=5000,
        axes=NPV_AND_OIL,
        methods=(
            Method("weighted", None, {"swarm_size": 10}),
            Method("bipsomads", None, {"swarm_size": 10}),
            AUTO,
        ),
        findings=(found.more_even("bipsomads", "weighted"), found.objectives_conflict(0.34, 0.17)),
    ),
    Problem(
        "full-field-front",
        variant="no-limits",
        seeds=3,
        budget=4000,
        full_budget=25_000,
        axes=NPV_AND_OIL,
        methods=(
            Method("weighted", None, SMALL_SWARM),
            _core("pso"),
            _core("mads"),
            Method("bipsomads", None, SMALL_SWARM),
            AUTO,
        ),
        findings=(
            found.more_even("bipsomads", "weighted"),
            found.ahead("bipsomads", "bipsomads, pso"),
            found.ahead("bipsomads", "bipsomads, mads"),
            found.most_oil_loses_money(True),
        ),
    ),
    Problem(
        "full-field-front",
        seeds=3,
        budget=4000,
        full_budget=25_000,
        axes=NPV_AND_OIL,
        methods=(Method("bipsomads", None, SMALL_SWARM), AUTO),
        findings=(found.most_oil_loses_money(False),),
    ),
    Problem(
        "robust",
        seeds=3,
        budget=10_000,
        full_budget=100_000,
        axes=("Mean NPV, $ million", "Worst NPV, $ million"),
        methods=(Method("bipsomads", None, SMALL_SWARM), AUTO),
        findings=(found.safety_is_cheap(cost=0.02, gain=0.13),),
    ),
)

STUDIES = {
    problem.example: [other for other in PROBLEMS if other.example == problem.example]
    for problem in PROBLEMS
}
