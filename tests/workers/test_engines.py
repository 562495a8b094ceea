import pytest
from support.decks import write_deck

from wellwright.deck import read_deck
from wellwright.errors import InputError, RunError
from wellwright.simulators.external.simulator import Simulator
from wellwright.workers.engines import choose_engines

NO_FLOW = Simulator("no-such-flow")


@pytest.fixture
def plain(tmp_path):
    return read_deck(write_deck(tmp_path))


@pytest.fixture
def aquifer(tmp_path):
    solution = "EQUIL\n 2000 200 3000 /\nAQUFLUX\n 1 0.01 /\n/"
    return read_deck(write_deck(tmp_path, name="AQUIFER.DATA", solution=solution))


def test_the_builtin_engine_is_the_default_and_needs_no_flow(plain):
    choice = choose_engines([plain, plain], simulator=NO_FLOW)
    assert [engine.name for engine in choice.engines] == ["builtin", "builtin"]
    assert choice.reason == "The built-in engine covers this deck."


def test_one_realization_that_is_declined_sends_all_to_flow_with_the_reason(flow, plain, aquifer):
    choice = choose_engines([plain, aquifer])
    assert [engine.name for engine in choice.engines] == ["flow", "flow"]
    assert f"AQUIFER.DATA:{aquifer.last('AQUFLUX').line}: AQUFLUX" in choice.reason


@pytest.mark.parametrize(("wish", "remedy"), [(None, "Install OPM"), ("builtin", "--engine flow")])
def test_a_deck_that_no_engine_can_run_is_refused_with_line_and_remedy(aquifer, wish, remedy):
    with pytest.raises(InputError, match=rf"AQUIFER.DATA:\d+: AQUFLUX.*{remedy}"):
        choose_engines([aquifer], wish, NO_FLOW)


def test_a_missing_simulator_stops_everything_before_the_first_simulation(plain):
    with pytest.raises(RunError, match="WELLWRIGHT_ECLIPSE"):
        choose_engines([plain], "eclipse", NO_FLOW)


def test_a_clusters_simulator_need_not_be_on_this_machine(aquifer):
    assert choose_engines([aquifer], None, NO_FLOW, remote=True).name == "flow"


def test_an_unknown_engine_is_an_input_error(plain):
    with pytest.raises(InputError, match="builtin, flow, eclipse"):
        choose_engines([plain], "flwo")
