import zipfile

import numpy as np
import openpyxl
import pytest

from geo import files
from geo.errors import GeoError
from geo.tables.numerals import parse_angle, parse_number
from geo.tables.reading import read_table

CLEAN = "id,x,y\n007,1200.5,-30.25\nTø 2,2400,15\n"
EXPECT = ("id", "x", "y")


@pytest.fixture
def table_from(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "grouped": 'id,x,y\n007,"1,200.5",-30.25\nTø 2,"2,400",15\n',
    "grouped with points": "id;x;y\n007;1.200,5;-30,25\nTø 2;2.400;15\n",
    "no-break spaces": "id;x;y\n007;1\u00a0200,5;\u221230,25\nTø\u00a02;2\u00a0400;15\n",
    "title": "Turbines, revision 3,\n,,\n" + CLEAN,
    "comments": "# made today, by script\n" + CLEAN + "# end\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "spaces and case": " ID , X (m), Y (m)\n007 , 1200.5, -30.25\nTø 2, 2400, 15\n",
    "units row": CLEAN.replace("y\n", "y\n,m,m\n"),
    "note and total": CLEAN + "Total,3600.5,\n\nSource: the survey\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "columns of spaces": 'id    x       y\n007   1200.5  -30.25\n"Tø 2"  2400  15\n',
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("expect", [EXPECT, ()])
@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(table_from, content, expect):
    table = table_from(content, expect=expect)
    assert table.texts(table.require("id")) == ["007", "Tø 2"]
    assert table.numbers(table.require("x")).tolist() == [1200.5, 2400]
    assert table.numbers(table.require("y")).tolist() == [-30.25, 15]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,x\n", "no rows under the header"),
        ("1,2\n3,4\n", "row 1: there is no header"),
        ("id,x\n\nA,1\nB,about 2\n", "row 4, column 'x': 'about 2' is not a number"),
        ("id,x\nA,NaN\n", "'NaN' is not a number"),
        ("id,x\nA,1e999\n", "'1e999' is not a number"),
        ("id,x\nA,1\nB,\n", "row 3, column 'x': the cell is empty"),
        ("id,x\nA,-\nB,1\n", "row 2, column 'x'"),
        ("id;x\nA;1.234\nB;5\n", "'1.234' may have a decimal mark or a thousands separator"),
        ("id,x\nA,1,5\nB,2\n", "row 2: it has 3 cells, but the header has 2"),
        ('id,x\n"A,1\nB,2\n', "row 2: a quotation mark is never closed"),
        ("id,x,X\nA,1,2\n", "'x' and 'X' mean the same"),
        ("id,z\nA,1\n", "no column 'x' among id, z"),
        ("id,x\nТурбина,1\n".encode("cp1251"), "Save it as UTF-8"),  # noqa: RUF001
    ],
)
def test_a_bad_table_is_refused_with_its_place(table_from, content, message):
    with pytest.raises(GeoError, match=message):
        table = table_from(content)
        table.numbers(table.require("x"))


def test_options_settle_what_a_file_leaves_open(table_from):
    assert table_from("id;x\nA;1.234\n", decimal=",").numbers("x").tolist() == [1234]
    assert table_from("id,x\n风机,1\n".encode("gbk"), encoding="gbk").texts("id") == ["风机"]


def test_one_stray_byte_leaves_the_other_accents_whole(table_from):
    content = "id,x\nÅsa Möller,1\nRen".encode() + b"\xe9,2\n"
    assert table_from(content).texts("id") == ["Åsa Möller", "René"]


def test_a_header_gives_its_unit_and_gaps_are_allowed_on_request(table_from):
    table = table_from("Time,Speed (cm/s)\n1,67.3\n2,\n3,n/a\n4,NaN\n")
    header = table.require("wind speed", "speed")
    assert table.unit(header) == "cm/s"
    np.testing.assert_equal(table.numbers(header, np.nan), [67.3, np.nan, np.nan, np.nan])


def test_the_sheet_with_the_table_is_found_and_its_numbers_are_not_reinterpreted(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Layout")
    for row in (["Farm A"], [], ["ID", "X", "Y"], ["007", 1.234, "2,5"], [8, 2, "1,250"]):
        sheet.append(row)
    book.save(tmp_path / "site.xlsx")
    table = read_table(tmp_path / "site.xlsx", expect=EXPECT)
    assert table.texts("ID") == ["007", "8"]
    assert table.numbers("X").tolist() == [1.234, 2]
    assert table.numbers("Y").tolist() == [2.5, 1.25]
    assert table.place(1).endswith("site.xlsx, sheet Layout, row 5")
    with pytest.raises(GeoError, match=r"no sheet 'Nodes'\. Choose among Sheet, Layout"):
        read_table(tmp_path / "site.xlsx", "Nodes")


def test_files_beyond_the_limits_are_refused_before_they_are_read(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(201 * 10**6)
    with pytest.raises(GeoError, match="the limit is 200 MB"):
        read_table(tmp_path / "large.csv")
    monkeypatch.setattr(files, "MAX_UNPACKED_MB", 1)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(3 * 10**6))
    with pytest.raises(GeoError, match="unpacks to 3 MB"):
        read_table(tmp_path / "packed.xlsx")


@pytest.mark.parametrize(
    ("text", "number"),
    [("2e6", 2e6), ("8%", 0.08), ("1'850'000", 1850000), ("€ 1.850.000,50", 1850000.5)],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("51°36'18\"N", 51.605),
        ("51° 36\u2032 18\u2033 S", -51.605),
        ("W 2 56.1", -2.935),
        ("002°56,1'E", 2.935),
        ("-0:30:00", -0.5),
        ("51d36m18sN", 51.605),
        ("12.5S", -12.5),
    ],
)
def test_angles(text, degrees):
    assert parse_angle(text)[0] == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["51°75'N", "-51°30'N", "51.5°30'", "N 51 S", "north"])
def test_impossible_angles(text):
    assert parse_angle(text) is None
