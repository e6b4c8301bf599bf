import numpy as np
import pytest

from hazardrank.report import effects
from hazardrank.report.figures import canvas
from hazardrank.report.figures.effects import odds_ratios
from tests.helpers import given
from tests.report.made_up import made_up, read

ROWS = [
    ("inertia", np.log(5), 0.1, 0.2, "having answered that account before", "Sampled."),
    ("same(party)", 0.1, 0.1, None, "having the same party as that account", "Sampled."),
    ("receiver(age)", -0.002, 0.0002, 0.0001, "each unit of that account’s age", "Sampled."),
    ("follows", None, None, None, "following that account", "It separates the choices."),
]


@pytest.fixture(scope="module")
def results_with(tmp_path_factory):
    db = made_up(accounts=5, weeks=3)

    def results_with(*rows):
        db.clear("out_effects")
        if rows:
            columns = "term estimate std_error std_error_clustered meaning note"
            given(db, "out_effects", columns, *rows)
        return read(db, tmp_path_factory.mktemp("effects"))

    return results_with


def test_each_effect_has_a_sentence_whose_interval_takes_the_larger_error(results_with):
    assert effects.sentences(results_with(*ROWS)) == [
        "Having answered that account before goes with 5.00 times the odds of answering it "
        "(95% interval 3.38 to 7.40).",
        "Having the same party as that account makes no clear difference to the odds of answering "
        "it (odds ratio 1.11, 95% interval 0.908 to 1.34).",
        "Each unit of that account’s age goes with 0.9980 times the odds of answering it "
        "(95% interval 0.9976 to 0.9984).",
        "Following that account has no finite effect, because no choice goes against it.",
    ]


def test_the_table_has_every_term_and_each_note_once(results_with):
    table = effects.table(results_with(*ROWS))
    assert table.rows[0] == ["inertia", "5.00", "3.38 to 7.40", "1.609", "0.100", "0.200"]
    assert table.rows[3] == ["follows", *"–––––"]
    assert table.note.count("Sampled.") == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_figure_draws_the_finite_effects_however_large(results_with):
    with canvas.house_style():
        chart = odds_ratios(results_with(*ROWS, ("receiver(share)", 900, 400, 1, "each", None)))
        assert "same(party)" in chart.svg and "follows" not in chart.svg
        assert chart.axes.get_xlim()[0] < 0.9
        assert odds_ratios(results_with()) is None
