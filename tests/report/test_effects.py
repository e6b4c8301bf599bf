import numpy as np
import pytest

from hazardrank.report import effects
from hazardrank.report.figures import canvas
from hazardrank.report.figures.effects import odds_ratios
from tests.helpers import given
from tests.report.made_up import made_up, read

PLAIN = [
    ("inertia", np.log(5), 0.1, 0.2, "having answered that account before", "Sampled."),
    ("same(party)", 0.5, 0.1, None, "having the same party as that account", "Sampled."),
    ("receiver(age)", -0.002, 0.0002, 0.0001, "each unit of that account’s age", "Sampled."),
    ("follows", None, None, None, "following that account", "It separates the choices."),
    ("followed_by", np.log(3), 0.1, 0.1, "being followed by that account", None),
]
NET = [(True, np.log(2), 0.2), (True, 0.1, 0.1), (False, None, None), *[(True, None, None)] * 2]
ROWS = [(*plain, *net) for plain, net in zip(PLAIN, NET, strict=True)]


@pytest.fixture(scope="module")
def results_with(tmp_path_factory):
    db = made_up(accounts=5, weeks=3)

    def results_with(*rows):
        db.clear("out_effects")
        if rows:
            columns = "term estimate std_error std_error_clustered meaning note"
            columns += " of_pair net_estimate net_std_error"
            given(db, "out_effects", columns, *rows)
        return read(db, tmp_path_factory.mktemp("effects"))

    return results_with


def test_a_sentence_gives_the_net_estimate_or_calls_the_other_an_association(results_with):
    assert effects.sentences(results_with(*ROWS)) == [
        "Having answered that account before goes with 2.00 times the odds of answering it "
        "(95% interval 1.35 to 2.96). The plain association is 5.00.",
        "Having the same party as that account makes no clear difference to the odds of answering "
        "it (odds ratio 1.11, 95% interval 0.908 to 1.34). The plain association is 1.65.",
        "Each unit of that account’s age is associated with 0.9980 times the odds of answering it "
        "(95% interval 0.9976 to 0.9984). This is only an association, as the term describes one "
        "account.",
        "Following that account has no finite effect, because no choice goes against it.",
        "Being followed by that account cannot be told apart from the accounts’ popularity in "
        "these data. The plain association is 3.00, which may be no effect at all.",
    ]


def test_the_table_has_every_term_and_each_note_once(results_with):
    table = effects.table(results_with(*ROWS))
    net, plain = ["2.00", "1.35 to 2.96"], ["5.00", "3.38 to 7.40", "1.609", "0.100", "0.200"]
    assert table.rows[0] == ["inertia", *net, *plain]
    assert table.rows[3] == ["follows", *"–––––––"]
    assert table.note.count("Sampled.") == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_figure_draws_the_finite_effects_however_large(results_with):
    with canvas.house_style():
        huge = ("difference(share)", 900, 400, 1, "each", None, True, 900, 500)
        chart = odds_ratios(results_with(*ROWS, huge))
        assert "same(party)" in chart.svg and "follows" not in chart.svg
        assert chart.axes.get_xlim()[0] < 0.9
        assert odds_ratios(results_with()) is None
