"""The settings of ropt and CMA-ES: those that do best on one layer of the Egg model.

That layer is as thick as the whole, and simulates in a tenth of the time.
"""

from itertools import product
from pathlib import Path

from benchmarks.contest.cases import LARGE_EVENTS, case_file
from benchmarks.contest.entrants import ENTRANTS
from benchmarks.contest.referee import Referee
from benchmarks.contest.table import final_npv
from benchmarks.pages import markdown
from benchmarks.plans import ROOT, SHARED
from benchmarks.store import Entry, Store

STORE = Store(Path(__file__).with_name("tuning.jsonl"))
SEED = 1
TRIED = {
    ("egg-ensemble", "ropt"): {"magnitude": (0.02, 0.05, 0.15), "gain": (100, 300, 1000, 3000)},
    ("egg-ensemble", "cma-es"): {"sigma": (0.03, 0.1, 0.3, 0.6), "diagonal": (False, True)},
    ("egg-controls", "ropt"): {
        "magnitude": (0.05, 0.2),
        "gain": (30, 300, 3000),
        "perturbations": (16, 48, 96),
    },
    ("egg-controls", "cma-es"): {"sigma": (0.15, 0.3, 0.6), "diagonal": (False, True)},
}
_ONE_LAYER = "EQUALS\n  ACTNUM 0 4* 1 3 /\n  ACTNUM 0 4* 5 7 /\n  DZ 28 4* 1 7 /\n/\nNTG"


def trials(case: str, peer: str) -> dict[Entry, dict]:
    tried, budget = TRIED[case, peer], dict(LARGE_EVENTS[case])[peer]
    every = [dict(zip(tried, values, strict=True)) for values in product(*tried.values())]
    return {Entry(case, f"{peer}: {_spelled(each)}", budget, SEED): each for each in every}


def tune(case: str, peer: str, jobs: int | None) -> None:
    _write_one_layer(case)
    STORE.fill(STORE.missing(trials(case, peer)), _run, jobs)


def best_settings(case: str, peer: str) -> dict:
    scores, settings = STORE.read(), trials(case, peer)
    return settings[max(settings, key=lambda entry: final_npv(scores[entry]))]


def settings_table() -> str:
    rows = []
    for (case, peer), tried in TRIED.items():
        if not STORE.missing(trials(case, peer)):
            best = best_settings(case, peer)
            choices = [
                f"{name} " + ", ".join(f"**{v}**" if v == best[name] else str(v) for v in values)
                for name, values in tried.items()
            ]
            rows.append((f"`{case}`", f"`{peer}`", "; ".join(choices)))
    return markdown(("Case", "Peer", "Settings tried, with the best in bold"), rows)


def _spelled(settings: dict) -> str:
    return ", ".join(f"{name} {value}" for name, value in settings.items())


def _run(entry: Entry) -> dict:
    peer = entry.method.partition(":")[0]
    referee = Referee(_one_layer(entry.case), entry.budget)
    ENTRANTS[peer](referee, entry.seed, **trials(entry.case, peer)[entry])
    return {"curve": referee.score()["curve"][-1:]}


def _one_layer(case: str) -> Path:
    return ROOT / "build" / "contest" / "one-layer" / "cases" / f"{case}.yaml"


def _write_one_layer(case: str) -> None:
    """Laid out as the reference cases are, with links to all files but the deck."""
    path, egg = _one_layer(case), SHARED / "models" / "egg"
    folder = path.parents[1] / "models" / "egg"
    for each in (path.parent, folder):
        each.mkdir(parents=True, exist_ok=True)
    path.write_text(case_file(case).read_text())
    for file in egg.iterdir():
        if file.suffix == ".DATA":
            (folder / file.name).write_text(file.read_text().replace("NTG", _ONE_LAYER))
        elif not (folder / file.name).exists():
            (folder / file.name).symlink_to(file)
