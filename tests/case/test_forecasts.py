import pytest
from support.cases import faults_of, write_case

from wellwright.case.loaded import load_case
from wellwright.field.prices import PriceTable

# The tiny deck starts on 1 January 2030.
CASE = "economics:\n  oil_price: {}\nwells: []\n"
FROM_FILE = "{file: prices.csv, column: oil}"
TABLE = PriceTable((0.0, 44.0, 365.0), (1440.0, 380.5, 400.0))


def case_with(folder, price, sheet=""):
    (folder / "prices.csv").write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    return write_case(folder, CASE.format(price))


@pytest.mark.parametrize(
    "price",
    [
        "{2030-01-01: 1440, 2030-02-14: 380.5, 2031-01-01: 400}",
        "{365: 400, 14 Feb 2030: '380,5', 2020-01-01: 7, 2029-06-01: $1440}",
        "\n    0: 1440\n    44: 380.5\n    Jan 2031: 400",
    ],
)
def test_a_table_is_read_by_date_or_day_in_any_order(tmp_path, price):
    assert load_case(case_with(tmp_path, price)).case.prices["oil_price"] == TABLE


SHEETS = {
    "plain": "date,gas,oil\n2030-01-01,1,1440\n2030-02-14,1,380.5\n2031-01-01,1,400\n",
    "german": "sep=;\r\nDatum;Oil [€/m³]\r\n01.01.2030;1.440\r\n14.02.2030;380,50 €\r\n"
    "01.01.2031;400\r\n;\r\n".encode("cp1252"),
    "american": '\ufeffDate,Oil\n1/1/30,"$1,440"\n2/14/30, $380.50 \n1/1/31,$400\nAverage,740\n',
    "unicode text": "oil\tfrom\tto\n1440\t01-Jan-30\t13-Feb-30\n380.5\t14-Feb-30\t31-Dec-30\n"
    "400\t01-Jan-31\t\n".encode("utf-16"),
    "with a title": "Oil,2029-12-01,\n,,\n,date,oil\n,,$/m3\n,2031-01-01,400\n,2030-06-01,\n"
    ",2030-02-14,380.5\n,2030-01-01 00:00:00,1440\nSource: plan of 2029,,\n",
    "serial numbers": "date,oil\n47484,1440\n47528,380.5\n47849,400\n",
    "days": "day,oil\n0,1440\n44,380.5\n365,400\n",
    "across": "Date,2030-01-01,2030-02-14,2031-01-01\nGas,1,1,1\nOil,1440,380.5,400\n",
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_column_is_read_however_the_spreadsheet_saved_it(tmp_path, name):
    case = load_case(case_with(tmp_path, FROM_FILE, SHEETS[name])).case
    assert case.prices["oil_price"] == TABLE


def test_a_year_begins_on_the_first_of_january(tmp_path):
    case = load_case(case_with(tmp_path, FROM_FILE, "Year;oil\n2029;9\n2030;5\n2031;4\n")).case
    assert case.prices["oil_price"] == ((0, 365), (5, 4))


@pytest.mark.parametrize(
    ("price", "sheet", "line", "words"),
    [
        ("\n    2030-06-01: 1\n    2030-03-01: 2", "", 4, "Add one for 2030-01-01"),
        ("{2030: 440}", "", 2, "which is day 2030"),
        ("\n    2030-01-01: 1\n    2030-03-01: -2", "", 4, "2030-03-01: -2 is too low"),
        ("{2030-01-01: 1, 0: 2}", "", 2, "another value already"),
        ("{soon: 1}", "", 2, "neither a date nor a day"),
        ("{}", "", 2, "has 0 values"),
        ("{file: prices.csv}", "", 2, "takes two keys"),
        ("{file: price.csv, column: oil}", "", 2, "price.csv: there is no such file"),
        (FROM_FILE, "date,oil\n2030-02-01,1\n", 2, "prices.csv:2: the table begins on 2030-02-01"),
        (FROM_FILE, "date,gas,oils\n2030-01-01,1,2\n", 2, "Did you mean oils?"),
        (FROM_FILE, "date,oil (low),oil (high)\n2030-01-01,1,2\n", 2, "2 columns are named oil"),
        (FROM_FILE, "date,oil\n1/1/2030,1\n1/7/2030,2\n", 2, "prices.csv:3: 1/7/2030 is ambiguous"),
        (FROM_FILE, "date;oil\n2030-01-01;1.440\n", 2, "prices.csv:2: 1.440 is ambiguous"),
        (FROM_FILE, "date,oil\n2030-01-01,380,5\n", 2, "more cells than the header"),
        (FROM_FILE, "date,oil\n2030-01-01,1\n2031-01-01,#REF!\n", 2, ":3: #REF! is not a number"),
        (FROM_FILE, "date,oil\n2030-01-01,1\n2031-01-O1,2\n", 2, ":3: 2031-01-O1 is not a date"),
        (FROM_FILE, "440\n", 2, "no header with dates below it"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(tmp_path, price, sheet, line, words):
    (fault,) = faults_of(case_with(tmp_path, price, sheet))
    assert (fault.line, words in fault.message) == (line, True), fault


def test_a_changed_spreadsheet_is_a_changed_case(tmp_path):
    sheets = SHEETS["plain"], SHEETS["german"], SHEETS["plain"].replace("400", "401")
    one, same, other = (load_case(case_with(tmp_path, FROM_FILE, s)).meaning() for s in sheets)
    assert one == same != other
