import gzip
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats import limits
from planner_app.formats.csv_cells import plain_cell, safe_cell
from planner_app.formats.problem_file import read_problem, write_problem
from planner_app.formats.text import read_text
from planner_app.numerals import read_number
from solver import problem_to_dict
from tests.support import EXPECTED, case, one_street


@pytest.mark.parametrize("name", EXPECTED)
def test_a_problem_file_comes_back_the_same(tmp_path, name):
    write_problem(tmp_path / "a.json", case(name))
    assert read_problem(tmp_path / "a.json") == case(name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_problem_file_may_be_in_any_encoding(folder, encoding):
    problem = replace(one_street(), name="Große Straße – Café")
    text = json.dumps(problem_to_dict(problem), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read_problem(*folder.write({"a.json": text.encode(encoding)})) == problem


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Невский проспект, улица Ленина, Большая Морская", "cp1251"),
        ("Łódź, ulica Świętokrzyska, Piłsudskiego, Żeromskiego, Główna", "cp1250"),
        ("São João, Peñalver, 5 m², £3", "cp1252"),
    ],
)
def test_a_code_page_is_recognised_and_owned_up_to(folder, text, encoding):
    assert read_text(*folder.write({"a.txt": text.encode(encoding)})) == (text, encoding)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [],\n  "nodes": []}', 'line 2, column 3: "nodes" is given twice'),
        ('{"name": "NaN", "step": NaN}', "line 1, column 25: NaN is not a number"),
        ('{"nodes": [],}', "comma after the last item"),
        ('{"step": 1,5}', "decimal point"),
        ('{\n// note\n"nodes": []}', "line 2, column 1: .* no comments"),
        ('{"nodes": [', "cut short"),
        ('{"name": "\\ud800"}', "half of a character"),
        ('{"step": ' + "9" * 5000 + "}", "too large"),
        ("[" * 100_000, "nested more than 64"),
        (" \n", "is empty"),
        ('{"nodes": [{"id": "a", "supply": -1}]}', 'node "a", supply: must not be negative'),
        ('{"type": "FeatureCollection"}', "is GeoJSON"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_problem_file_is_explained(folder, text, message):
    with pytest.raises(InputError, match=rf"a\.json.*{message}"):
        read_problem(*folder.write({"a.json": text}))


@pytest.mark.parametrize(
    ("data", "message"),
    [("Café\n".encode() + "Zoë".encode("cp1252"), "stray letter"), ("a\n北京路".encode("gbk"), "is unclear")],
)
def test_an_encoding_that_cannot_be_known_is_not_guessed(folder, data, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_text(*folder.write({"a.txt": data}))


def test_brackets_in_text_are_not_nesting(folder):
    text = json.dumps({"name": '\\"' + "[" * 100, "nodes": []})
    assert read_problem(*folder.write({"a.json": text})).name.endswith("[[")


def test_limits_on_size(folder, monkeypatch):
    bomb, plain = folder.write({"a.gz": gzip.compress(b" " * 20_000_000, 6), "a.txt": "x" * 2000})
    with pytest.raises(InputError, match="unpacks to more than 16 MB"):
        read_text(bomb)
    monkeypatch.setattr(limits, "MAX_TEXT", 1000)
    with pytest.raises(InputError, match="the limit is"):
        read_text(plain)


@given(st.text("'=+-@ \t1a.", max_size=6))
def test_a_safe_cell_is_no_formula_and_can_be_undone(text):
    cell = safe_cell(text)
    assert plain_cell(cell) == text
    assert not cell.lstrip().startswith(("=", "+", "-", "@")) or float(cell) <= 0


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,500", ".", 1500),
        ("1,500", ",", 1.5),
        ("1.500", ",", 1500),
        ("0.500", ",", 0.5),
        ("1,5", ".", 1.5),
        ("1.234.567,5", ".", 1234567.5),
        ("12,34,567", ".", 1234567),
        ("1\u202f234,5", ".", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("−6.3e+000", ".", -6.3),
        ("$2.50", ".", 2.5),
        ("Any", ".", math.inf),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert read_number(text, mark) == value


@pytest.mark.parametrize("text", ["1,2,3", "1_000", "1 2", "12abc", "1e999", "0x10", "."])
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError):
        read_number(text)


@pytest.mark.parametrize(
    "start", ["13/03/2030 14:00", "3/13/2030 2:00 PM", "13.03.2030 14:00", "13 Mar 2030 14:00"]
)
def test_a_problem_files_start_in_other_spellings(folder, start):
    text = json.dumps(problem_to_dict(one_street()) | {"start": start})
    assert read_problem(*folder.write({"a.json": text})).start == "2030-03-13T14:00:00"


@pytest.mark.parametrize(("start", "cause"), [("07/03/2030", "the day or the month"), ("soon", "not a time")])
def test_an_unclear_start_is_not_guessed(folder, start, cause):
    text = json.dumps(problem_to_dict(one_street()) | {"start": start})
    with pytest.raises(InputError, match=f"start: .*{cause}"):
        read_problem(*folder.write({"a.json": text}))


def test_wide_digits_are_read_and_vast_numbers_are_called_so():
    assert read_number("１，１１３．５") == 1113.5
    with pytest.raises(ValueError, match="too large"):
        read_number("1e19")
