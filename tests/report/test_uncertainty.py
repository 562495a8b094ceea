"""How sure the gain is."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.pages import charts_of, curve, text_of
from support.records import made_ensemble

from wellwright.folder.summary import Realization, Subset
from wellwright.report.page import report_html
from wellwright.report.uncertainty import Pairs

MILLION = 1e6


def test_each_realization_is_paired_with_its_own_baseline():
    """Ranked apart, the plan would be ahead at every rank."""
    html = report_html(made_ensemble([20, 50, 30, 40], [35, 10, 25, 15]))
    text = text_of(html)
    assert "Chance of a loss 25% in 1 of 4" in text
    assert "-$15M in the low case, +$5M in the middle case and +$40M in the high case" in text
    chart = charts_of(html)["Gain in NPV in each realization"]
    assert curve(chart, "Loss")[1].tolist() == [-15]
    assert curve(chart, "Gain")[1].tolist() == [5, 25, 40]


def test_weights_count_in_the_chance_of_a_loss_the_cases_and_the_mean():
    record = made_ensemble([20, 50, 30, 40], [35, 10, 25, 15], weights=[0.6, 0.05, 0.05, 0.3])
    text = text_of(report_html(record))
    assert "Chance of a loss 60%" in text
    assert "Gain in NPV -$15M -$15M -$15M +$25M +$40M +$750k" in text


def test_the_held_out_realizations_have_figures_of_their_own():
    record = made_ensemble([20, 50, 30, 40], [35, 10, 25, 15])
    held_out = Subset(realizations=("R0", "R2"), objectives={"npv": 25 * MILLION}, feasible=True)
    text = text_of(report_html(replace(record, summary=replace(record.summary, held_out=held_out))))
    assert "never saw, the mean gain is -$5M, with a loss in 1 of 2 realizations" in text
    assert "that it saw, it is +$32.5M" in text
    assert "R2 (held out)" in text


def test_a_case_is_named_by_its_chance_and_never_by_a_bare_percentile():
    text = text_of(report_html(made_ensemble(range(1, 11), [0] * 10)))
    assert "Low case 90% chance of at least this" in text
    assert text.count("P10") == text.count("P90") == 1
    assert "A reserves report calls the low case P90" in text


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 5)), min_size=1, max_size=30))
def test_a_whole_weight_counts_as_so_many_copies(outcomes):
    pairs = Pairs([Realization(name="", npv=npv, oil=0, weight=n) for npv, n in outcomes])
    copies = np.repeat(*np.transpose(outcomes))
    for share in (0.1, 0.5, 0.9):
        wanted = np.quantile(copies, share - 1e-12, method="inverted_cdf")
        assert pairs.case(pairs.values("npv"), share) == pytest.approx(wanted)


def test_a_report_of_100_realizations_and_40_wells_stays_under_15_megabytes():
    names = tuple(f"W{number}" for number in range(40))
    record = made_ensemble(range(100), [50] * 100, names=names, shape=(60, 60, 7))
    assert len(report_html(record).encode()) < 15 * MILLION
