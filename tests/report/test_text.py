import re
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardrank.base.words import number
from hazardrank.report.sharing import short_path
from hazardrank.report.text import for_latex, for_spreadsheet, one_line, printable, slugs
from hazardrank.report.wording import span


def guarded(cell):
    return for_spreadsheet(pa.chunked_array([[cell]], pa.string()))[0].as_py()


@pytest.mark.parametrize(
    "cell", ["=1+1", "+1", "-a", "@sum", "\tx", "\rx", "  =1", "\u200b=1", "＝1"]
)
def test_a_cell_that_looks_like_a_formula_gets_an_apostrophe(cell):
    assert guarded(cell) == f"'{cell}"


@pytest.mark.parametrize("cell", ["a=1", "xi+pagerank", "one\n=two", "", None])
def test_other_cells_are_left_alone(cell):
    assert guarded(cell) == cell


@given(st.text(st.characters()))
def test_printable_text_is_valid_in_xml(text):
    element = ElementTree.fromstring(f"<a>{escape(one_line(text))}</a>".encode())
    assert (element.text or "") == one_line(text)


def test_printable_text_keeps_other_scripts_and_joined_emoji():
    assert printable("李 שלום 👩\u200d💻\x00\u202e") == "李 שלום 👩\u200d💻"


@given(st.text("\\{}$&#^_%~[]* \nab"))
def test_latex_holds_no_command_but_the_escapes(text):
    escapes = r"\\text(backslash|asciitilde|asciicircum)\{\}|\\[&%$#_{}]|\{[][*]\}"
    assert re.fullmatch("[ab ]*", re.sub(escapes, "", for_latex(text)))


def test_latex_keeps_accents_and_marks_what_it_cannot_set():
    assert for_latex("Ξ of Luja\u0301n 🙂") == r"$\Xi$ of Luján ?"


@given(st.lists(st.text("aA2-/. é", max_size=4), max_size=8))
def test_slugs_are_distinct_and_safe_in_file_names(names):
    made = slugs(names)
    assert len(set(made)) == len(names)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]*", slug) for slug in made)


@pytest.mark.parametrize(
    "path", ["/home/me/a.csv", r"C:\Users\me\a.csv", "~/me/a.csv", "../me/a.csv"]
)
def test_a_path_outside_the_study_is_cut_to_its_name(path):
    assert short_path(path) == "…/a.csv"


def test_numbers_have_a_true_minus_and_no_negative_zero():
    values = [-1234.5, -0.001, float("nan"), None]
    assert [number(value, 1) for value in values] == ["−1,234.5", "0.0", "–", "–"]
    assert [span(1, 3), span(2, 2), span(1, float("nan"))] == ["1 to 3", "2", "–"]
