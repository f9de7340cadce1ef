"""xlsx files. All data here is synthetic."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from arena import InputError
from arena.datafiles import extent, ooxml, read_values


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
        (datetime.time(12, 30), "'12:30:00' is a duration, but '3'"),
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
    monkeypatch.setattr(ooxml, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="Unpacked"):
        read_values(book([[3]]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [([[1]] * 6, "more rows"), ([[1] * 5] * 5, "more cells"), ([{"K": 1}] * 2, "more cells")],
)
def test_a_sheet_past_a_limit_is_refused_before_it_is_parsed(book, monkeypatch, rows, message):
    monkeypatch.setattr(extent, "MAX_ROWS", 5)
    monkeypatch.setattr(extent, "MAX_CELLS", 20)
    with pytest.raises(InputError, match=message):
        read_values(book(rows, edits=[("<sheetData>", "<sheetData><<")]), column=1)


def test_empty_cells_far_right_do_not_widen_the_table(book):
    path = book([[3], [5]], edits=[("</c></row>", '</c><c r="XFD1" s="0"/></row>')])
    with pytest.raises(InputError, match="is 1 wide"):
        read_values(path, column=2)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "entities"),
        (("<row", "<a>" * 99), "nested"),
    ],
)
def test_xml_that_could_swell_is_refused(book, edit, message):
    with pytest.raises(InputError, match=message):
        read_values(book([[3]], edits=[edit]))


def test_durations_are_read_in_hours(book):
    spans = [datetime.time(1, 30), datetime.timedelta(days=2, minutes=15), datetime.timedelta(seconds=4.5)]
    path = book([["volts", "run"], *([5, span] for span in spans)])
    reading = read_values(path, column="run")
    assert (reading.values, reading.unit) == (pytest.approx((1.5, 48.25, 0.00125)), "hours")
    with pytest.raises(InputError, match="Several columns"):
        read_values(path)


def test_a_strict_workbook_with_prefixes_shared_strings_and_escapes(tmp_path):
    main, links = (
        f"http://purl.oclc.org/ooxml/{end}" for end in ("spreadsheetml/main", "officeDocument/relationships")
    )

    def related(**targets):
        tags = (
            f'<Relationship Id="{kind}" Type="{links}/{kind}" Target="{to}"/>' for kind, to in targets.items()
        )
        return f"<Relationships>{''.join(tags)}</Relationships>"

    parts = {
        "_rels/.rels": related(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": related(worksheet="/xl/a.xml", sharedStrings="text.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{main}" xmlns:r="{links}" conformance="strict"><sheets>'
        '<sheet name="A" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/text.xml": f'<sst xmlns="{main}"><si><r><t>Life_x000D_\n</t></r><r><t>(h)</t></r>'
        "<rPh><t>raifu</t></rPh></si></sst>",
        "xl/a.xml": f'<x:worksheet xmlns:x="{main}"><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c></x:row>'
        '<x:row><x:c><x:v>2.5</x:v></x:c><x:c t="d"><x:v>2024-03-05T00:00:00</x:v></x:c></x:row>'
        '<x:row><x:c t="inlineStr"><x:is><x:t>7+</x:t></x:is></x:c></x:row></x:sheetData></x:worksheet>',
    }
    with zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    for keys in ({}, {"column": "life (h)"}):
        summary = read_values(tmp_path / "strict.xlsx", **keys).summary
        assert summary == "Read strict.xlsx, column Life (h): 2 values from 2.5 to 7, 1 of them censored."
