"""The public surface is promised for ever. Add to these lists; never take from them."""

import inspect
import json
import shutil
from dataclasses import fields
from pathlib import Path

from support.runs import evaluations, result
from typer.main import get_command

import wellwright
from wellwright.case.schema import schema_text
from wellwright.cli.commands import app
from wellwright.optimize.settings import METHODS

SIMULATOR = "--engine --simulator-command --simulation-minutes"
MACHINES = f"{SIMULATOR} --workers --scheduler"
COMMANDS = {
    "run": f"case --out --method --budget --seed --from {MACHINES}",
    "evaluate": f"case --json {MACHINES}",
    "simulate": f"deck --dialect {SIMULATOR}",
    "check": f"case --workers {SIMULATOR}",
    "init": "deck --out",
    "example": "name folder",
    "verify": f"folder --keep --realization --workers {SIMULATOR}",
    "report": "folder",
    "compare": f"case --methods --seeds --out --budget {MACHINES}",
    "map": f"case --well --out {MACHINES}",
    "schema": "",
}


def words(text):
    return set(text.split())


def test_the_commands_and_their_flags():
    commands = get_command(app).commands
    found = {name: {p.opts[0] for p in command.params} for name, command in commands.items()}
    assert found == {name: words(text) for name, text in COMMANDS.items()}


def arguments(function):
    """The signature without its annotations."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature(bare))


def test_the_python_names_and_their_arguments():
    assert set(wellwright.__all__) == words(
        "run load minimize pareto Case Result Summary InputError RunError"
    )
    assert all(getattr(wellwright, name).__doc__ for name in wellwright.__all__)
    assert arguments(wellwright.run) == (
        "(case, out=None, *, method=None, budget=None, seed=None, workers=None, engine=None, "
        "scheduler=None, simulator_command=None, simulation_minutes=None, progress=None, "
        "objective=None, start_from=None)"
    )
    assert arguments(wellwright.open) == "(folder)"
    assert arguments(wellwright.Result.rates) == "(self, plan=None)"
    assert arguments(wellwright.load) == "(path, *, engine=None, workers=None)"
    assert arguments(wellwright.Case.evaluate) == (
        "(self, points, accurate=False, *, realizations=None)"
    )
    members = {name for name in dir(wellwright.Case) if not name.startswith("_")}
    assert members == words("bounds integrality labels start evaluate simulate")
    for function, own in ((wellwright.minimize, ""), (wellwright.pareto, "objectives=2, ")):
        assert arguments(function) == (
            "(fun, bounds, x0=None, integrality=None, method='auto', budget=2000, seed=1, "
            "workers=1, *, categorical=None, vectorized=False, executor=None, callback=None, "
            f"{own}**settings)"
        )
        returned = fields(inspect.signature(function).return_annotation)
        assert {f.name for f in returned} == words("x fun constraints feasible nfev message")


def test_the_methods():
    assert set(METHODS) == words(
        "auto mads pso pso-mads sequential exhaustive branch-and-bound bipsomads weighted"
    )


def keys(schema):
    """The keys of an object, wherever the schema allows one in this place."""
    choices = [*schema.get("anyOf", []), *schema.get("oneOf", [])]
    choices += [schema["items"]] if "items" in schema else []
    return {**schema.get("properties", {}), **{k: v for c in choices for k, v in keys(c).items()}}


def test_the_keys_of_a_case():
    case = keys(json.loads(schema_text()))
    assert set(case) == words(
        "format deck periods start_day economics wells constraints maximize realizations search "
        "platforms rigs facilities engine dialect"
    )
    assert set(keys(case["facilities"])) == words(
        "oil_rate liquid_rate water_rate gas_rate water_injection_rate"
    )
    assert set(keys(case["economics"])) == words(
        "oil_price water_production_cost water_injection_cost well_cost discount_rate gas_price "
        "gas_injection_cost operating_cost economic_limit abandonment_cost"
    )
    assert set(keys(case["wells"])) == words(
        "name count type optional drill_day drill_interval i j k direction to bhp rate "
        "shut_at_water_cut cost cost_per_length diameter skin heel toe platform max_dogleg area "
        "drill_time order rig drilled oil_rate gas_rate thp vfp_table injects open convert_day "
        "shut_off"
    )
    limits = keys(case["constraints"])
    assert set(limits) == words(
        "field_water_injection_rate field_oil_rate field_liquid_rate well_water_cut well_spacing "
        "well_count well_length field_water_rate field_gas_rate field_pressure open_producers"
    )
    assert set(keys(limits["field_oil_rate"])) == words("min max from_day share")
    assert set(keys(case["realizations"])) == words("replace with decks weights hold_out leave_out")
    assert set(keys(case["search"])) == words(
        "method budget seed minutes batch swarm_size iterations first_mesh last_mesh "
        "extended_stencil inner relaxation max_nodes node_budget runs weights"
    )


def test_a_stored_run_of_format_1_draws_its_report_and_resumes(tmp_path, command):
    stored = Path(__file__).with_name("format-1")
    out = shutil.copytree(stored, tmp_path / "copy") / "out"
    assert command("report", out).status == 0
    assert "NEW" in (out / "report.html").read_text(encoding="utf-8")

    assert command("run", out.parent / "tiny.yaml", "--out", out, "--budget", 60).status == 0
    earlier, now = evaluations(stored / "out"), evaluations(out)
    assert len(now) > len(earlier) and now[: len(earlier)] == earlier
    assert set(result(stored / "out")) <= set(result(out))
    assert not list(out.glob("*-edited-*"))
