import json
import re
import runpy
from datetime import date
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML
from support.decks import write_deck

import wellwright
from wellwright.case import form
from wellwright.case.schema import generated_schema, schema_text
from wellwright.case.template import write_template
from wellwright.examples import EXAMPLES, write_example

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = (DOCS / "case-file.md").read_text(encoding="utf-8")
SAMPLES = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)


def loaded(text):
    """As an editor has it, to which a date is text."""
    return without_dates(YAML(typ="safe").load(text))


def without_dates(node):
    if isinstance(node, dict):
        return {str(key): without_dates(value) for key, value in node.items()}
    if isinstance(node, list):
        return [without_dates(item) for item in node]
    return str(node) if isinstance(node, date) else node


def objections(case):
    return [error.message for error in Draft7Validator(json.loads(schema_text())).iter_errors(case)]


def test_the_shipped_schema_is_valid_and_current():
    Draft7Validator.check_schema(json.loads(schema_text()))
    remedy = "Run docs/case_keys.py."
    assert json.loads(schema_text()) == json.loads(generated_schema()), remedy


def test_the_schema_accepts_the_examples_and_the_case_of_init(tmp_path):
    for name in EXAMPLES:
        write_example(name, tmp_path / name)
    write_template(write_deck(tmp_path), tmp_path / "case.yaml")
    cases = list(tmp_path.rglob("*.yaml"))
    assert len(cases) > len(EXAMPLES)
    assert [objections(loaded(case)) for case in cases] == [[]] * len(cases)


def test_the_schema_accepts_the_reference_cases(shared):
    names = ("egg", "egg-robust", "egg-ensemble", "egg-controls", "full-field", "joint", "spe9")
    assert {len(objections(loaded(shared / "cases" / f"{name}.yaml"))) for name in names} == {0}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("oil_price", "oil_prize"),
        ("8%", "8"),
        ("producer", "prod"),
        ("min: 0, ", ""),
        ("npv", "cash"),
    ],
)
def test_the_schema_objects_to_a_slip(old, new):
    assert len(objections(loaded(SAMPLES[0].replace(old, new)))) == 1


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_each_sample_of_the_manual_runs_in_the_first_ones_place(tmp_path, sample):
    (tmp_path / "ensemble").mkdir()
    for name, value in (("PERM", 200), ("ensemble/PERM1", 100), ("ensemble/PERM2", 300)):
        (tmp_path / f"{name}.INC").write_text(f"PERMX\n 300*{value} /\n")
    write_deck(tmp_path, (10, 10, 3), name="FIELD.DATA", grid="INCLUDE\n PERM.INC /")
    keys = loaded(SAMPLES[0]) | {"constraints": {}} | loaded(sample)
    assert objections(keys) == []
    (tmp_path / "case.yaml").write_text(json.dumps(keys))
    case = wellwright.load(tmp_path / "case.yaml")
    f, c = case.evaluate([case.start])
    assert (f < 0).all() or (c > 0).any()


def test_the_manual_names_every_key():
    rewritten = runpy.run_path(str(DOCS / "case_keys.py"))["rewritten"]
    assert rewritten(MANUAL) == MANUAL, "Run docs/case_keys.py."
    forms = (
        form.CaseForm,
        form.EconomicsForm,
        form.WellForm,
        form.ConstraintsForm,
        form.FlowBounds,
    )
    keys = [key for one in forms for key in one.model_fields]
    assert [key for key in keys if f"`{key}`" not in MANUAL] == []
