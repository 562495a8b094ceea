import os
import sys

import pytest
from support.decks import write_deck
from support.plans import monthly

from wellwright.deck import read_deck
from wellwright.errors import InputError
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.simulator import Simulator

pytestmark = pytest.mark.usefixtures("current_flow")


@pytest.fixture
def only_program(tmp_path, monkeypatch):
    """Leaves on the PATH a `flow` that can only tell its version, or none."""

    def install(version):
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.delenv("WELLWRIGHT_FLOW", raising=False)
        if version:
            (tmp_path / "flow").write_text(f"#!/bin/sh\necho flow {version}\n")
            (tmp_path / "flow").chmod(0o755)

    if os.name != "posix":
        pytest.skip("needs a shell")
    return install


@pytest.mark.parametrize(
    ("version", "program"),
    [(None, "opm-simulators"), ("2025.10", "opm-simulators"), ("2099.04-pre", "flow")],
)
def test_the_newest_flow_is_used(only_program, tmp_path, version, program):
    only_program(version)
    assert FlowEngine(read_deck(write_deck(tmp_path))).program() == (program,)


def test_a_program_as_new_as_the_package_is_preferred(only_program, current_flow, tmp_path):
    deck = read_deck(write_deck(tmp_path))
    only_program(FlowEngine(deck, Simulator(current_flow)).version())
    assert FlowEngine(deck).program() == ("flow",)


def test_the_environment_overrides_the_choice(only_program, tmp_path, monkeypatch):
    only_program("2020.04")
    monkeypatch.setenv("WELLWRIGHT_FLOW", "flow")
    assert FlowEngine(read_deck(write_deck(tmp_path))).version() == "2020.04"


def test_a_deck_beyond_the_package_goes_to_an_older_program(only_program, tmp_path):
    deck = read_deck(write_deck(tmp_path, runspec="POLYMER"))
    only_program(None)
    with pytest.raises(InputError, match=r"TINY.DATA:\d+: POLYMER: .*Install the `flow` program"):
        FlowEngine(deck).program()
    only_program("2020.04")
    assert FlowEngine(deck).program() == ("flow",)


def test_the_package_needs_no_program_and_stays_out_of_this_process(only_program, tmp_path):
    only_program(None)
    engine = FlowEngine(read_deck(write_deck(tmp_path)))
    assert engine.simulate([monthly(1)], True)[0].oil.sum() > 0
    assert engine.remarks.version == engine.version() >= "2026.04"
    assert "opm.simulators" not in sys.modules
