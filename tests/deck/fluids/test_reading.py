"""What single keywords of PROPS and SOLUTION mean, and what is said of those that are wrong."""

import re

import numpy as np
import pytest
from support.black_oil import write_black_oil
from support.decks import FLUIDS, RELPERMS, write_deck

from wellwright.deck import read_deck, read_model
from wellwright.errors import InputError, UnsupportedError


def changed(folder, features, name, text):
    """The deck's keyword `name` becomes `text`, in which {} stands for what it was."""
    path = write_black_oil(folder, features)
    old = re.search(rf"(?ms)^{name}\n.*?(?=^[A-Z])", path.read_text())[0]
    path.write_text(path.read_text().replace(old, text.format(old) + "\n", 1))
    return read_deck(path)


def test_tolcrit_holds_a_phase_still_up_to_that_relative_permeability(tmp_path):
    model = read_model(
        read_deck(write_deck(tmp_path, props=FLUIDS + RELPERMS + "TOLCRIT\n 0.11 /"))
    )
    assert model.saturation_tables[0].water_relperm.tolist() == [0, 0, 0.27, 0.6, 1]
    assert model.saturation_tables[0].oil_relperm.tolist() == [1, 0.45, 0, 0, 0]


def test_with_store_the_pore_volume_is_that_at_the_initial_pressure(tmp_path):
    props = "ROCKOPTS\n 1* STORE /" + FLUIDS + RELPERMS
    model = read_model(read_deck(write_deck(tmp_path, (1, 1, 3), props=props)))
    assert model.rock_reference_pressure.tolist() == model.pressure.tolist()


@pytest.mark.parametrize("features", ["wet", "wet sparse field", "dead"])
def test_fluids_stay_positive_far_beyond_their_tables(tmp_path, features):
    fluids = read_model(read_deck(write_black_oil(tmp_path, features))).fluids[0]
    for phase in (fluids.oil, fluids.gas):
        pressure = np.linspace(-1, 5, 50)[:, None] * phase.pressure[-1]
        ratio = np.linspace(0, 5, 40) * phase.saturated_ratio(phase.pressure[-1])
        assert np.shape(phase.at(pressure, ratio)) == (2, 50, 40)
        assert (np.array(phase.at(pressure, ratio)) > 0).all()


def test_hysteresis_of_a_capillary_pressure_that_has_one_curve_is_idle(tmp_path):
    deck = changed(tmp_path, "hysteresis-0 sharp", "EHYSTR", "EHYSTR\n 0.1 2 /")
    assert read_model(deck).hysteresis.model == 2


MISTAKES = [
    ("", "PVTO", "PVTO\n 10 20 1.1 2 /\n 60 150 1.2 1.5 /\n/", "has no undersaturated rows"),
    ("", "PVTO", "PVTO\n 10 20 1.1 2 /\n 60 150 1.2 1.5 300 1.1 /\n/", "missing value or slash"),
    ("", "PVTO", "PVTO\n 60 20 1.1 2 /\n 10 150 1.2 1.5 300 1.1 2 /\n/", "states of table 1 must"),
    ("wet", "PVTG", "PVTG\n 9 0 1 .1 /\n 90 0 .1 .1 1e-4 .1 .1 /\n/", "ratios must fall"),
    ("", "SGOF", "SGOF\n 0 0 1 0.1\n 0.8 1 0 0 /", "column 4 must not fall"),
    ("", "SGOF", "", "gives no SGOF or SLGOF"),
    ("", "RSVD", "", "gives no RSVD or PBVD"),
    ("", "EQUIL", "EQUIL\n 2020 200 2045 0 2018 /", "item 7 asks for oil that is saturated"),
    ("", "EQUIL", "EQUIL\n 2020 200 2045 0 2050 0 1 /", "contact lies below"),
    ("regions", "EQUIL", "EQUIL\n 2020 200 2045 0 2000 0 1 /\n/", "record 2 is empty"),
    ("", "DENSITY", "DENSITY\n 1e30 1000 1 /", "no positive pressure, or one beyond"),
    ("given", "SGAS", "SGAS\n 72*0.9 /", "with SWAT it exceeds 1"),
    ("scaled", "SOWCR", "SOWCR\n 72*0.95 /", "leave no range of saturation for krow"),
    ("scaled", "SWL", "SWL\n 72*15 /", "out of range"),
    ("threshold", "THPRES", "THPRES\n 1 3 2 /\n/", "item 2 is 3"),
    ("fetkovich", "AQUANCON", "AQUANCON\n 2 1 1 1 1 1 1 I- /\n/", "there is no aquifer 2"),
    ("fetkovich", "AQUFETP", "AQUFETP\n 1 2000 1* 0 1e-4 5 /", "item 4 is 0"),
    ("fetkovich carter-tracy", "AQUANCON", "{}AQUANCON\n 2 6 6 1 1 1 1 J- /\n/", "two aquifers"),
]
DECLINED = [
    ("", "DISGAS", "", "PVTO without both GAS and DISGAS"),
    ("", "DISGAS", "{}VAPOIL", "PVDG with VAPOIL"),
    ("", "REGIONS", "EQUALS\n SWL 0.1 /\n/\n{}", "SWL without ENDSCALE"),
    ("swatinit", "REGIONS", "PPCWMAX\n 2 YES /\n{}", "Item 2 of PPCWMAX"),
    ("hysteresis-0", "EHYSTR", "EHYSTR\n 0.1 0 /", "Hysteresis of capillary pressure"),
    ("hysteresis-0", "EHYSTR", "EHYSTR\n 0.1 7 2* KR /", "Model 7 of EHYSTR"),
    ("hysteresis-0", "EHYSTR", "EHYSTR\n 0.1 0 2* KR 1* BOTH /", "Item 7 of EHYSTR"),
    ("hysteresis-2 scaled", "REGIONS", "IKRG\n 72*0.5 /\n{}", "IKRG without KRG"),
    ("hysteresis-0 bent", "REGIONS", "{}", "KRORW with Carlson's hysteresis"),
    ("threshold", "EQLOPTS", "", "THPRES without that option"),
    ("fetkovich", "AQUANCON", "AQUANCON\n 1 3 3 1 1 1 1 I- 2* YES /\n/", "Item 11 of AQUANCON"),
]


@pytest.mark.parametrize(("features", "name", "text", "words"), MISTAKES + DECLINED)
def test_a_mistake_or_a_gap_is_named(tmp_path, features, name, text, words):
    is_declined = (features, name, text, words) in DECLINED
    with pytest.raises(
        UnsupportedError if is_declined else InputError, match=rf"DATA:\d+: .*{words}"
    ):
        read_model(changed(tmp_path, features, name, text))
