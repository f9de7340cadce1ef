"""xlsx files. All data here is synthetic."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from arena import InputError
from arena.datafiles import read_values, workbook


@pytest.fixture
def book(tmp_path):
    def book(rows, *, edits=(), **more_sheets):
        """Save the rows, then edit the first sheet's XML into what other programs write."""
        made = openpyxl.Workbook()
        for name, content in {"Sheet": rows, **more_sheets}.items():
            sheet = made[name] if name in made else made.create_sheet(name)
            for row in content:
                sheet.append(row)
        made.save(tmp_path / "raw.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "raw.xlsx") as raw,
            zipfile.ZipFile(tmp_path / "ink.xlsx", "w") as out,
        ):
            for name in raw.namelist():
                content = raw.read(name).decode()
                for pattern, new in edits if name.endswith("sheet1.xml") else ():
                    content, count = re.subn(pattern, new, content, count=1)
                    assert count
                out.writestr(name, content)
        return tmp_path / "ink.xlsx"

    return book


def stored(*results):
    return [(r"<v ?/>|<v></v>", f"<v>{result}</v>") for result in results]


def test_a_sheet_with_a_title_an_index_and_dates(book):
    day = datetime.date(2024, 3, 5)
    rows = [["Our pens"], [], [None, "No.", "day", "Ink"]]
    rows += [[None, at, day, ink] for at, ink in enumerate([1.234, 567, None, " 8.5 ", 1e-7], 1)]
    reading = read_values(book(rows))
    assert (reading.values, reading.origin) == ((1.234, 567, 8.5, 1e-7), "ink.xlsx, column Ink")
    assert reading.warnings == ("ink.xlsx: 1 missing cell was skipped, in row 6.",)


def test_stored_numbers_keep_their_point_beside_typed_commas(book):
    assert read_values(book([[1.234], ["2,5"]])).values == (1.234, 2.5)


def test_a_wrong_recorded_extent_loses_no_rows(book):
    assert read_values(book([[3], [5], [4]], edits=[('ref="A1:A3"', 'ref="A1:A1"')])).values == (3, 5, 4)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (datetime.date(2024, 3, 5), "'2024-03-05' is a date"),
        (datetime.time(12, 30), "'12:30:00' is a date or a time"),
        (True, "'True' is not a number"),
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        (-1, "'-1' is negative"),
        ("=A2*2", "'=A2*2' is a formula with no stored result"),
    ],
)
def test_a_cell_that_is_not_ink(book, cell, message):
    with pytest.raises(InputError, match=re.escape(f"row 3, {message}")):
        read_values(book([["ink"], [3], [cell], [4]]))


def test_formulas_give_their_stored_results(book):
    rows = [["a", "ink"], [3, "=A2*2"], [5, "=SUM(A2:A3)"]]
    assert read_values(book(rows, edits=stored(6, 8)), column="ink").values == (6, 8)
    for edits in (stored(0, 0), ()):
        with pytest.raises(InputError, match="no stored result"):
            read_values(book(rows, edits=edits), column="ink")
        with pytest.raises(InputError, match="Several columns"):
            read_values(book(rows, edits=edits))


def test_a_formula_that_sums_up_its_column(book):
    total = read_values(book([[3], [9], ["=SUM(A1:A2)"]], edits=stored(12)))
    assert (total.values, len(total.warnings)) == ((3, 9), 1)
    mean = book([[3], [9], ["=AVERAGE(A1:A2)"]], edits=stored(6))
    with pytest.raises(InputError, match="skip_footer = 1"):
        read_values(mean)
    assert read_values(mean, skip_footer=1).values == (3, 9)


def test_choosing_a_sheet(book):
    assert read_values(book([["Notes"]], May=[[4]])).origin == "ink.xlsx, sheet May"
    path = book([["a"], [3]], May=[["b"], [4]])
    for keys in ({"sheet": " may"}, {"sheet": 2}, {"column": "b"}):
        assert read_values(path, **keys).values == (4,)
    for keys, message in [
        ({}, "Set `sheet`"),
        ({"sheet": "Mai"}, "Did you mean 'May'"),
        ({"sheet": 3}, "only 2"),
    ]:
        with pytest.raises(InputError, match=message):
            read_values(path, **keys)


def test_the_content_outranks_the_extension(book, tmp_path):
    assert read_values(book([[3]]).rename(tmp_path / "ink.csv")).values == (3,)
    (tmp_path / "text.xlsx").write_text("4\n")
    assert read_values(tmp_path / "text.xlsx").values == (4,)


def test_a_damaged_or_huge_workbook(book, monkeypatch):
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_values(book([[3]], edits=[("</sheetData>", "")]))
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="Unpacked"):
        read_values(book([[3]]))
