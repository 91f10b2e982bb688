"""Catalogues as makers and distributors lay them out."""

from pathlib import Path

import pytest
from pytest import approx

DUTY = "estimate --catalogue parts.csv --power 10W --limit 85C --ambient 25C"  # 6 K/W at most


@pytest.fixture
def choose(run):
    def call(text, flags="", status=0, encoding="utf-8"):
        Path("parts.csv").write_text(text, encoding=encoding)
        return run(f"{DUTY} --json {flags}", status)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "Part,Airflow (LFM),R (°C/W)\nX1,0,12.5\nX1,200,5.5\nX1,400,3\n",
        "Part,Cooling,R (°C/W)\nX1,Natural,12.5\nX1,200 LFM,5.5\nX1,Forced 400 LFM,3\n",
        "Part,Natural convection,Rth 200 LFM (K/W),Rth @ 400 LFM (°C/W)\nX1,12.5,5.5,3\n",
        "Part;R natural;R at 1,016 m/s;R (K/W) @ 2.032 m/s\nX1;12,5;5,5;3\n",
        "Mfr Part #,Thermal Resistance @ Forced Air Flow,Thermal Resistance @ Natural\n"
        "X1,5.50°C/W @ 200 LFM,12.50°C/W\nX1,3.00°C/W @ 400 LFM,-\n",
    ],
)
def test_the_rating_is_chosen_by_the_airflow(choose, text):
    for airflow, resistance, status in (
        ("natural", 12.5, 1),
        ("1m/s", 5.5, 0),
        ("390LFM", 5.5, 0),
        ("3", 3, 0),
    ):
        (row,), _ = choose(text, f"--airflow {airflow}", status)
        assert (row["name"], row["thermal_resistance"]) == ("X1", resistance)
    rows, warnings = choose(text)
    assert [row["velocity"] for row in rows] == approx([2.032, 1.016, 0]) and "--airflow" in warnings


def test_a_forced_rating_never_passes_in_slower_air(choose, run):
    text = "Part,R\nX1,3 K/W @ 400 LFM\nX2,2 K/W @ 30 CFM\n"
    rows, warnings = choose(text, "--airflow 200LFM", 1)
    assert [(row["passes"], row["device_temperature"]) for row in rows] == [(False, None)] * 2
    assert "without an air speed" in warnings and "none is rated" in warnings
    assert "400 LFM" in run(DUTY)[0]
    run("estimate natural-40mm --catalogue parts.csv", 1)
    assert run("estimate sink.yaml --set flow.velocity=3 --catalogue parts.csv --limit 200C --json")[0][0][
        "passes"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Mfr Part Number,Thermal Resistance,Length\nQ-7,4 C/W,25 mm\n",
        "Mfr Part Number,Maker,Thermal Resistance (K/W)\nQ-7,Someone,4\n",
        "Order code,Thermal Resistance\nQ-7,4 C/W\n",
        "Höhe,Kühlkörper,Rth (K/W)\n25 mm,Q-7,4\n",
        "name,R (K/W),Natural\nQ-7,4,yes\n",
    ],
)
def test_a_parts_name_is_kept(choose, text):
    (row,), _ = choose(text)
    assert (row["name"], row["thermal_resistance"]) == ("Q-7", 4)


def test_a_model_and_its_number_and_a_part_with_no_rating(choose):
    (row,), warnings = choose("Model,Part Number,R (K/W)\nAlpha,0042,3\nBeta,0043,-\n")
    assert (row["name"], row["part_number"]) == ("Alpha", "0042") and "Beta" in warnings


def test_a_bare_weight_is_not_kilograms(choose):
    (row,), warnings = choose("Part,R,Weight\nX1,3,45\n")
    assert "mass" not in row and "'Weight (g)'" in warnings
    assert choose("Part,R,Weight (g)\nX1,3,45\n")[0][0]["mass"] == 0.045


@pytest.mark.parametrize(
    ("name", "encoding", "called"),
    [
        ("铝散热片", "gbk", "GBK"),
        ("Охладитель", "cp1251", "Windows-1251"),
        ("ヒートシンク", "cp932", "Shift JIS"),
        ("Größe É", "cp1252", ""),
    ],
)
def test_a_legacy_encoding_is_read_and_a_guess_is_owned_up_to(choose, name, encoding, called):
    (row,), warnings = choose(f"name,R (K/W)\n{name},3\n", encoding=encoding)
    assert row["name"] == name and called in warnings and bool(called) == bool(warnings)
