"""Plans that share a vector must not feel each other, on any processor."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from support.models import block, corey, phase

from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import watcher

DAYS = tuple(30.0 * np.arange(1, 31))


def rough_engine(shape):
    permeability = 200 * np.exp(1.5 * np.random.default_rng(0).normal(size=np.prod(shape)))
    table = corey(0.2 if shape[2] > 1 else 0.0)
    model = block(shape, (20, 20, 3), permeability, oil=phase(800, 3, 1e-4), table=table)
    return BuiltinEngine(model, Timeline(DAYS, ()))


def random_schedule(rng, shape):
    """Wells that differ in number, place, direction, opening day and kind of control."""
    wells = []
    for number in range(rng.integers(1, 6)):
        injector = number % 2 == 1
        i, j = int(rng.integers(1, shape[0] - 2)), int(rng.integers(1, shape[1] + 1))
        direction, cells = ("k", shape[2]) if rng.random() < 0.7 else ("i", 3)
        controls = tuple(
            Control(day, rng.uniform(190, 260) - 50 * (not injector), rng.choice([0, 20, 1e4]))
            for day in np.sort(rng.uniform(0, 800, 3))
        )
        bore, cut = Bore((i, j, 1), direction, cells, 0.2), rng.choice([0.5, 1.0])
        wells.append(ScheduledWell(f"W{number}", injector, bore, controls, cut))
    return Schedule(0.0, DAYS[: rng.integers(20, 31)], tuple(wells))


def figures(answers):
    return [np.concatenate(volumes[1:4]).tobytes() for volumes in answers]


@pytest.mark.parametrize("accurate", [False, True])
@pytest.mark.parametrize("shape", [(24, 24, 1), (12, 10, 4)])
def test_a_result_does_not_depend_on_the_plans_beside_it(shape, accurate):
    rng, engine = np.random.default_rng(1), rough_engine(shape)
    schedules = [random_schedule(rng, shape) for _ in range(21)]
    together = figures(engine.simulate(schedules, accurate))
    assert len(set(together)) > 15
    assert figures(engine.simulate(schedules[::-1], accurate)) == together[::-1]
    assert [figures(engine.simulate([one], accurate))[0] for one in schedules[:8]] == together[:8]


def test_a_plan_that_fails_leaves_the_others_alone():
    shape = (12, 10, 1)
    engine, sound = rough_engine(shape), random_schedule(np.random.default_rng(3), shape)
    broken = sound.wells[0]._replace(controls=(Control(0.0, float("nan"), None),))
    failure, beside = engine.simulate([sound._replace(wells=(broken,)), sound], False)
    assert "did not converge" in failure.reason
    assert figures([beside]) == figures(engine.simulate([sound], False))


def test_an_engine_gives_the_same_on_another_host():
    shape = (12, 10, 2)
    engine, schedules = rough_engine(shape), [random_schedule(np.random.default_rng(3), shape)]
    here = figures(engine.simulate(schedules, False))
    assert figures(pickle.loads(pickle.dumps(engine)).simulate(schedules, False)) == here


def test_a_watcher_hears_of_a_long_simulation_and_can_end_it():
    heard = []

    def stop(share):
        heard.append(share)
        raise KeyboardInterrupt

    token = watcher.set(stop)
    try:
        with pytest.raises(KeyboardInterrupt):
            rough_engine((60, 60, 1)).simulate([Schedule(0.0, (1e5,))], True)
    finally:
        watcher.reset(token)
    assert 0 < heard[0] < 1


_ELSEWHERE = """
import pickle, re, sys
import llvmlite.binding as llvm
from wellwright.simulators.builtin.sequential.march import march

engine, schedules = pickle.load(sys.stdin.buffer)
answers = engine.simulate(schedules, True)
llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()
arm = llvm.Target.from_triple("aarch64-unknown-linux-gnu").create_target_machine(opt=1)
code = re.sub("target (triple|datalayout) = .*", "", march.inspect_llvm(march.signatures[0]))
pickle.dump((answers, arm.emit_assembly(llvm.parse_assembly(code))), sys.stdout.buffer)
"""


def test_the_kernels_run_without_wide_vectors_and_compile_for_arm(tmp_path):
    shape = (12, 10, 4)
    engine, schedules = rough_engine(shape), [random_schedule(np.random.default_rng(3), shape)]
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, "-c", _ELSEWHERE],
        input=pickle.dumps((engine, schedules)),
        env=os.environ | plain,
        capture_output=True,
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr.decode()
    [there], assembly = pickle.loads(done.stdout)
    [here] = engine.simulate(schedules, True)
    assert here.oil[-1].sum() > 0
    assert there.oil[-1] == pytest.approx(here.oil[-1], rel=2e-3)
    assert "fmla\tv" in assembly
