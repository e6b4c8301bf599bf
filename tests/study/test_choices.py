"""A study file's choices are matched in any case, and its free text is left alone."""

from hazardrank.readers.settings import Inputs
from hazardrank.study.settings.model import ModelSettings


def test_choices_are_matched_in_any_case():
    model = ModelSettings(kinds=["Retweet", "REPLY"], at_risk="All", ridge="Auto")
    assert (model.kinds, model.at_risk, model.ridge) == (("retweet", "reply"), "all", "auto")
    inputs = Inputs(date_order="DMY", accounts="Roster.CSV", posts=["DMY"])
    assert (inputs.date_order, inputs.accounts, inputs.posts) == ("dmy", "Roster.CSV", ("DMY",))
