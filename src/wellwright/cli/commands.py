"""The commands. Each imports what it needs when it is called, so that `--help` is quick."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

import wellwright
from wellwright.cli.endings import LIMITS_MISSED, command_line, resumable
from wellwright.cli.options import (
    Budget,
    CaseFile,
    DeckFile,
    Engine,
    RunFolder,
    Scheduler,
    SimulationMinutes,
    SimulatorCommand,
    Workers,
    folder_option,
)
from wellwright.progress import announce_compilation, showing_progress, waiting

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wellwright {wellwright.__version__}")
        raise Exit


@app.callback()
def _before(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find how to develop an oil field: how many wells, where, when, and how to run them.

    Start with `wellwright init MY.DATA` or `wellwright example`, then `wellwright run case.yaml`.
    """


@app.command()
def run(
    case: CaseFile,
    out: Annotated[Path | None, folder_option("NAME-run for NAME.yaml")] = None,
    method: Annotated[
        str | None, Option(metavar="NAME", help="The method. Default: the case's, else auto.")
    ] = None,
    budget: Budget = None,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="One seed gives one plan. Default: the case's.")
    ] = None,
    start_from: Annotated[
        Path | None,
        Option("--from", metavar="PATH", help="Start from a plan.yaml, or another run's folder."),
    ] = None,
    workers: Workers = None,
    engine: Engine = None,
    scheduler: Scheduler = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Optimize a case. On the same folder it resumes; with a larger budget it goes on."""
    from wellwright.cli.text import missed_text, run_text
    from wellwright.folder.folder import default_folder

    out = out or default_folder(case, "run")
    with resumable(out):
        summary = wellwright.run(
            case,
            out,
            method=method,
            budget=budget,
            seed=seed,
            workers=workers,
            engine=engine,
            scheduler=scheduler,
            simulator_command=simulator_command,
            simulation_minutes=simulation_minutes,
            progress=True,
            start_from=start_from,
        )
    print(run_text(summary, out))
    if not summary.feasible:
        print(missed_text(summary), file=sys.stderr)
        raise Exit(LIMITS_MISSED)


@app.command()
def evaluate(
    case: CaseFile,
    as_json: Annotated[bool, Option("--json", help="Print the keys of result.json.")] = False,
    workers: Workers = None,
    engine: Engine = None,
    scheduler: Scheduler = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Simulate a case's start plan, and print its value and limits."""
    from wellwright.cli.text import plan_text
    from wellwright.folder.summary import to_json
    from wellwright.study.evaluate import evaluate_start
    from wellwright.study.study import Machines, open_study

    machines = Machines(engine, workers, scheduler, simulator_command, simulation_minutes)
    with showing_progress(), open_study(case, machines) as study:
        summary = evaluate_start(study)
    print(to_json(summary).rstrip() if as_json else plan_text(summary))


@app.command()
def simulate(
    deck: DeckFile,
    dialect: Annotated[
        Literal["flow", "eclipse"],
        Option(help="Whose reading of the deck holds where they differ."),
    ] = "flow",
    engine: Engine = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Run a deck as written, and print the field's volumes as CSV."""
    from wellwright.simulators.external.simulator import Simulator
    from wellwright.study.simulate import simulate_deck

    simulator = Simulator(simulator_command, simulation_minutes)
    with showing_progress():
        table = simulate_deck(deck, engine, simulator, dialect)
    print(table, end="")


@app.command()
def check(
    case: CaseFile,
    workers: Workers = None,
    engine: Engine = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """List every problem in a case, or else its decisions, engine and likely time."""
    from wellwright.simulators.external.simulator import Simulator
    from wellwright.study.check import check_case

    with showing_progress(), waiting("Checking"):
        announce_compilation()
        lines = check_case(case, engine, Simulator(simulator_command, simulation_minutes), workers)
    print("\n".join(lines))


@app.command()
def init(
    deck: DeckFile,
    out: Annotated[Path, Option(metavar="FILE", help="The case file to write.")] = Path(
        "case.yaml"
    ),
) -> None:
    """Write a commented case for a deck's own wells. It never overwrites."""
    from wellwright.case.template import write_template

    write_template(deck, out)
    print(f"Wrote {out}. Check its prices, then: {command_line('run', out)}")


@app.command()
def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Leave out to list them.")] = None,
    folder: Annotated[Path | None, Argument(metavar="[DIR]", help="Default: NAME.")] = None,
) -> None:
    """List the examples, or write one's case and deck into a folder."""
    from wellwright.examples import EXAMPLES, write_example
    from wellwright.wording import table

    if name is None:
        print(table([(key, entry.summary) for key, entry in EXAMPLES.items()]))
    else:
        case = write_example(name, folder or Path(name))
        print(f"Wrote {case}. Next: {command_line('run', case)}")


@app.command()
def verify(
    folder: RunFolder,
    keep: Annotated[
        bool, Option("--keep", help="Keep the grid, summary and restart files, for ResInsight.")
    ] = False,
    realization: Annotated[
        str | None, Option(metavar="NAME", help="Only this one, by name or by number from 0.")
    ] = None,
    workers: Workers = None,
    engine: Engine = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Run the best plan on Flow or ECLIPSE, and print both results side by side."""
    from wellwright.cli.text import verification_text
    from wellwright.folder.kept_files import KEPT
    from wellwright.report.page import write_verification
    from wellwright.simulators.external.simulator import Simulator
    from wellwright.study.verify import verify as verify_run

    simulator = Simulator(simulator_command, simulation_minutes)
    with showing_progress(), waiting("Verifying"):
        verification = verify_run(folder, engine, simulator, workers, keep, realization)
        write_verification(folder, verification)
    print(verification_text(verification))
    if keep:
        print(f"Its files are in {folder / KEPT}. In ResInsight, import PLAN.EGRID.")
    if not verification.agrees:
        raise Exit(LIMITS_MISSED)


@app.command()
def report(folder: RunFolder) -> None:
    """Draw a run's report again, also while the run goes on."""
    from wellwright.report.page import write_report

    with showing_progress():
        print(write_report(folder))


@app.command()
def compare(
    case: CaseFile,
    methods: Annotated[
        str | None, Option(metavar="A,B,C", help="Default: auto, and the published methods.")
    ] = None,
    seeds: Annotated[int, Option(min=1, max=1000, metavar="N", help="Run seeds 1 to N.")] = 3,
    out: Annotated[Path | None, folder_option("NAME-compare")] = None,
    budget: Budget = None,
    workers: Workers = None,
    engine: Engine = None,
    scheduler: Scheduler = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Run several methods over several seeds; table and plot their best, mean and spread."""
    from wellwright.cli.text import comparison_text
    from wellwright.folder.folder import default_folder
    from wellwright.report.page import write_comparison
    from wellwright.study.compare import compare_methods
    from wellwright.study.study import Machines, open_study

    out = out or default_folder(case, "compare")
    machines = Machines(engine, workers, scheduler, simulator_command, simulation_minutes)
    names = (methods or "").replace(",", " ").split()
    with resumable(out), showing_progress(), open_study(case, machines) as study:
        comparison = compare_methods(study, names, seeds, budget, out)
        page = write_comparison(out, comparison)
    print(comparison_text(comparison, page))
    if not any(standing.feasible for standing in comparison.standings):
        raise Exit(LIMITS_MISSED)


@app.command("map")
def map_(
    case: CaseFile,
    well: Annotated[str, Option(metavar="NAME", help="A well whose i and j are decisions.")],
    out: Annotated[Path | None, folder_option("NAME-map-WELL")] = None,
    workers: Workers = None,
    engine: Engine = None,
    scheduler: Scheduler = None,
    simulator_command: SimulatorCommand = None,
    simulation_minutes: SimulationMinutes = None,
) -> None:
    """Map the objective over every position of one well, with all else as in the start plan."""
    from wellwright.cli.text import map_text
    from wellwright.folder.folder import default_folder
    from wellwright.folder.summarize import stored_grid
    from wellwright.report.page import write_map
    from wellwright.study.map import map_well
    from wellwright.study.study import Machines, open_study

    out = out or default_folder(case, f"map-{well}")
    machines = Machines(engine, workers, scheduler, simulator_command, simulation_minutes)
    with resumable(out), showing_progress(), open_study(case, machines) as study:
        well_map = map_well(study, well, out)
        page = write_map(out, well_map, stored_grid(study.problem.grid))
    print(map_text(well_map, page))


@app.command()
def schema() -> None:
    """Print the JSON Schema of the case file, with which an editor completes it."""
    from wellwright.case.schema import schema_text

    print(schema_text().rstrip())
