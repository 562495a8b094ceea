"""Real processes in real trouble: signals, a full disk, a second run, a simulator that fails."""

import json
import os
import re
import signal
import sys

import psutil
import pytest
from support.runs import (
    evaluations,
    finish,
    journal_size,
    optimize,
    outcome,
    result,
    start,
    wait_until,
    wrapped_flow,
    write_case,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these use POSIX signals and sh")

ENDLESS = ("--method", "pso", "--budget", 1_000_000)


def on_flow(tmp_path, flow, before, budget):
    return (
        *("run", write_case(tmp_path, constraints="{}"), "--engine", "flow", "--workers", 1),
        *("--budget", budget, "--simulator-command", wrapped_flow(tmp_path, flow, before)),
    )


def test_ctrl_c_writes_the_best_so_far_and_says_how_to_resume(tmp_path, command):
    case, out = write_case(tmp_path), tmp_path / "my run"
    process = start("run", case, "--out", out, *ENDLESS)
    wait_until(lambda: journal_size(out) > 100_000, process)
    process.send_signal(signal.SIGINT)
    ending = finish(process)
    assert ending.status == 130
    assert f"wellwright run {case} --out '{out}' --method pso" in ending.err
    best = result(out)
    assert best["stop_reason"] == "interrupted" and best["feasible"] and best["simulations"] > 100
    assert (out / "report.html").is_file()
    again = json.loads(command("evaluate", out / "plan.yaml", "--json").out)
    assert again["objectives"] == best["objectives"]


@pytest.mark.parametrize(("hanging", "accurate"), [("-eq 4", True), ("-ge 4", False)])
def test_sigterm_ends_the_simulators_and_keeps_what_they_found(tmp_path, flow, hanging, accurate):
    pid, out = tmp_path / "pid", tmp_path / "tiny-run"
    # Only a run whose simulations are quick waits for one more.
    pause = "" if accurate else "sleep 2.6"
    hang = f'[ $n {hanging} ] && {{ sleep 600 & echo $! > "{pid}"; wait; }}\n{pause}'
    process = start(*on_flow(tmp_path, flow, hang, budget=500), cwd=tmp_path)
    wait_until(lambda: pid.exists() and pid.read_text(), process)
    child = psutil.Process(int(pid.read_text()))
    process.terminate()
    assert finish(process).status == 130
    assert not child.is_running() or child.status() == psutil.STATUS_ZOMBIE
    assert len(evaluations(out)) == 3
    assert (result(out)["stop_reason"], result(out)["accurate"]) == ("interrupted", accurate)


def test_a_second_run_is_refused_but_a_report_can_be_drawn(tmp_path, command):
    case, out = write_case(tmp_path), tmp_path / "tiny-run"
    first = start("run", case, *ENDLESS, cwd=tmp_path)
    try:
        wait_until((out / "result.json").exists, first)
        first.send_signal(signal.SIGSTOP)
        second, report = command("run", case, *ENDLESS), command("report", out)
    finally:
        first.kill()
        finish(first)
    assert second.status == 2 and "Another run" in second.err
    assert report.status == 0 and (out / "report.html").is_file()
    assert result(out)["stop_reason"] == "running"


def test_a_full_disk_stops_the_run_and_leaves_a_journal_that_resumes(tmp_path):
    import resource

    case, unbroken, out = write_case(tmp_path), tmp_path / "unbroken", tmp_path / "out"
    optimize(case, unbroken, budget=400)
    room = journal_size(unbroken) // 2
    process = start(
        *("run", case, "--out", out, "--budget", 400),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    ending = finish(process)
    assert ending.status == 1 and "journal.jsonl: The disk is full" in ending.err
    assert (out / "journal.jsonl").read_bytes().endswith(b"\n") and len(evaluations(out)) > 100
    optimize(case, out, budget=400)
    assert outcome(out) == outcome(unbroken)


def test_a_terminal_gets_one_live_line_with_value_violation_and_time_left(tmp_path):
    screen, terminal = os.openpty()
    arguments = ("run", write_case(tmp_path), *ENDLESS)
    process = start(*arguments, cwd=tmp_path, stderr=terminal, env={**os.environ, "COLUMNS": "120"})
    os.close(terminal)
    shown = b""
    try:
        while shown.count(b" left") < 2:
            shown += os.read(screen, 1000)
    finally:
        process.kill()
        finish(process)
        os.close(screen)
    line = rb"\r[\d,]+ of 1,000,000 simulations, \d+ \w+ left, best npv \$\S+, violation \S+ *"
    assert re.search(line + rb"\r\d", shown)


def test_failed_plans_are_counted_and_logged_and_the_start_may_be_one(tmp_path, flow, command):
    crash = 'case $n in 1|3) echo "Segmentation fault"; exit 139;; esac'
    ending = command(*on_flow(tmp_path, flow, crash, budget=5))
    out = tmp_path / "tiny-run"
    assert ending.status == 0 and "The start plan failed" in ending.err
    assert (result(out)["simulations"], result(out)["failures"]) == (5, 2)
    assert "problem" in result(out)["start"]
    assert ["Segmentation" in log.read_text() for log in (out / "logs").iterdir()] == [True, True]


def test_a_simulator_that_always_fails_stops_the_run_until_it_is_mended(tmp_path, flow, command):
    ending = command(*on_flow(tmp_path, flow, 'echo "No licence"; exit 1', budget=5000))
    assert ending.status == 1 and "No licence" in ending.err
    assert len(evaluations(tmp_path / "tiny-run")) < 100
    # With nothing to mix, the mending may change the run.
    assert command(*on_flow(tmp_path, flow, "", budget=2), "--seed", 2).status == 0
    assert result(tmp_path / "tiny-run")["failures"] == 0


def test_a_simulator_that_breaks_down_midway_does_not_burn_the_budget(tmp_path, flow, command):
    expire = '[ $n -gt 2 ] && { echo "Licence expired"; exit 1; }'
    ending = command(*on_flow(tmp_path, flow, expire, budget=5000))
    assert ending.status == 1 and "Licence expired" in ending.err
    assert len(evaluations(tmp_path / "tiny-run")) < 100


def test_a_missing_simulator_is_an_error_before_any_folder_is_made(tmp_path, command):
    missing = ("--engine", "flow", "--simulator-command", tmp_path / "nothing")
    ending = command("run", write_case(tmp_path), *missing)
    assert ending.status == 1 and "not found" in ending.err
    assert not (tmp_path / "tiny-run").exists()


def test_with_no_feasible_plan_it_says_which_limit_by_how_much_and_when(tmp_path, command):
    case = write_case(tmp_path, constraints="{field_oil_rate: {min: 5000}}")
    ending = command("run", case, "--budget", 60)
    closest = result(tmp_path / "tiny-run")
    assert ending.status == 3 and not closest["feasible"]
    assert closest["constraints"][0]["worst"] > closest["start"]["constraints"][0]["worst"]
    when = r"day \d+ \(\d{4}-\d\d-\d\d\)"
    assert re.search(rf"field_oil_rate is .* {when}: [\d,]+ .* below its min of 5,000", ending.err)


def test_wells_that_can_never_be_far_enough_apart_end_on_the_closest_plan(tmp_path, command):
    case = write_case(tmp_path, constraints="{well_spacing: {min: 5000}}")
    ending = command("run", case, "--budget", 60)
    assert ending.status == 3 and "well_spacing is 300 m" in ending.err
