from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import faults_of, write_case

from wellwright.case.dates import is_date, read_date
from wellwright.case.loaded import load_case

# The tiny deck starts on 1 January 2030.
IN_DAYS = """
    start_day: 31
    periods: [59, 91, 30]
    wells: [{name: N, type: producer, bhp: 150, drill_day: {min: 28, max: 89, start: 40}}]
    constraints: {field_oil_rate: {min: 1, from_day: 120}}
"""
IN_DATES = """
    start_day: 2030-02-01
    periods: [2030-04-01, 1 JLY 2030, 30]
    wells:
      - {name: N, type: producer, bhp: 150, drill_day: {min: 28, max: 2030-05-01, start: 13.3.2030}}
    constraints: {field_oil_rate: {min: 1, from_day: "June 1, 2030"}}
"""


def test_a_case_in_dates_is_the_same_case_in_days(tmp_path):
    days, dates = (load_case(write_case(tmp_path, text)) for text in (IN_DAYS, IN_DATES))
    assert dates.case == days.case
    assert dates.case.date_of(59) == "2030-04-01"


@given(
    st.dates(date(1900, 1, 1), date(2200, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d '%b' %Y", "%A, %B %d, %Y", "%F %T"]
    ),
)
def test_a_date_reads_back_however_it_is_written(day, style):
    assert read_date(day.strftime(style)).date() == day


def test_a_time_of_day_counts():
    assert read_date("2030-02-01T06:30:00") == datetime(2030, 2, 1, 6, 30)
    assert read_date("2/13/2030 1:00 PM") == datetime(2030, 2, 13, 13)


@pytest.mark.parametrize("number", ["2030", "1.000.000", "1,000,000", "2e-3", "20 000", "2030.5"])
def test_no_number_is_taken_for_a_date(number):
    assert not is_date(number)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("2030-02-01", "2029-02-01", 1, "before the deck's START, 2030-01-01"),
        ("2030-02-01", "2030-02-30", 1, "there is no date 2030-02-30"),
        ("2030-04-01", "2030-08-01", 2, "period 2 does not end after it begins"),
        ("2030-04-01", "2030-02-01", 2, "without the start"),
        ("2030-05-01", "2030-01-15", 4, "before the plan starts, on 2030-02-01"),
        ("2030-05-01", "01/05/2030", 4, "ambiguous"),
        ("2030-05-01", "9030-05-01", 4, "Check the year"),
        ("start_day", "deck: NONE.DATA\n    start_day", 1, "there is no file NONE.DATA"),
    ],
)
def test_a_wrong_date_is_one_fault_on_its_line(tmp_path, old, new, line, words):
    (fault,) = faults_of(write_case(tmp_path, IN_DATES.replace(old, new)))
    assert (fault.line, words in fault.message) == (line, True), fault
