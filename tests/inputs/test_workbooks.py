"""Workbooks, wherever a table is taken."""

import datetime
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

from finsweep import InputError, load_study
from finsweep.reading import limits

CURVE = [["Fan test"], [], [None, "Q (CFM)", "dp (Pa)"], [None, 0, 60], [None, 10, "35,0"], [None, 20, 0]]


def save(formats=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, shown in dict(formats).items():
            sheet[cell].number_format = shown
    book.save("book.xlsx")


def first(*overrides):
    return load_study("sink.yaml", overrides).cases[0]


def test_each_kind_of_table_from_a_sheet(run):
    save(
        About=[["Made on Monday"]],
        Fan=CURVE,
        Runs=[["Fin count", "fins.thickness (mm)"], [9, 1.125]],
        Lab=[["Thermal resistance (K/W)"], [0.5]],
        Parts=[["Part", "R (K/W)"], [7012, 2.5]],
    )
    assert first("flow.fan=book.xlsx").id == first().id
    study = load_study("sink.yaml", ["designs=book.xlsx#runs", "reference=book.xlsx#Lab"])
    assert study.cases[0].keys == {"fins.count": 9, "fins.thickness": 0.001125}
    assert study.reference == [{"thermal_resistance": 0.5}]
    (row,), _ = run("estimate --catalogue book.xlsx#Parts --power 1W --limit 80C --ambient 20C --json")
    assert (row["name"], row["thermal_resistance"]) == ("7012", 2.5)


def test_a_cell_means_what_its_format_shows():
    save({"A2": "0%", "B2": '0.0 "mm"'}, Runs=[["flow.fan_speed (%)", "fins.height"], [0.8, 25]])
    assert first("designs=book.xlsx").keys == {"flow.fan_speed": 0.8, "fins.height": 0.025}


@pytest.mark.parametrize(
    ("sheets", "name", "cause"),
    [
        ({"Low": CURVE, "High": CURVE}, "", "'Low' and 'High'.*#Low"),
        ({"Low": CURVE}, "#Mid", "The sheets are 'Low'"),
        ({"A": [*CURVE, [None, 21, "=C6"]]}, "", "line 7: .*formula with no stored value"),
        ({"A": [*CURVE, [None, datetime.date(2020, 1, 8), 0]]}, "", "line 7: flow_rate: 2020"),
        ({"A": []}, "", "empty"),
    ],
)
def test_a_doubtful_workbook_names_the_cause(sheets, name, cause):
    save(**sheets)
    with pytest.raises(InputError, match=cause):
        first(f"flow.fan=book.xlsx{name}")


def replaced(sheet_xml):
    save(Fan=CURVE)
    with zipfile.ZipFile("book.xlsx") as old:
        members = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in (members | {"xl/worksheets/sheet1.xml": sheet_xml}).items():
            new.writestr(name, content)


SHEET = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>{}</sheetData></worksheet>'


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (lambda: " " * limits.WORKBOOK_BYTES, "unpacked"),
        (
            lambda: SHEET.format(
                "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(1, 99))
            ),
            "cells",
        ),
        (lambda: '<!DOCTYPE a [<!ENTITY b "c">]>' + SHEET.format(""), "damaged"),
        (lambda: SHEET.format("<row"), "damaged"),
    ],
)
def test_a_swollen_or_damaged_workbook_is_refused(xml, cause):
    replaced(xml())
    assert Path("book.xlsx").stat().st_size < 100_000
    with pytest.raises(InputError, match=cause):
        first("flow.fan=book.xlsx")
