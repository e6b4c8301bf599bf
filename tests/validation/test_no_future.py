"""Nothing from the future enters a fit or a covariate."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hazardrank.base.times import seconds
from hazardrank.demo import community as demo
from hazardrank.models.hazard.events import Events
from hazardrank.models.targets.design import every_account, values_of
from hazardrank.models.targets.fixed_model import TargetModel
from hazardrank.models.targets.history import Cells
from hazardrank.numerics.parallel import Threads
from hazardrank.pipeline.runner import opened
from hazardrank.validation import paper_checks, responders, response_checks
from hazardrank.validation.responders import OwnActivity
from hazardrank.validation.ridge import choose_ridge
from hazardrank.warehouse import model_data
from tests.studies import SMALL, Folder

pytestmark = pytest.mark.slow

CUTOFF = pd.Timestamp("2024-02-26")


class Study(Folder):
    """Ten weeks from files, with LDA and ridge = "auto". One account posts only in the last two."""

    def __init__(self, root, at_risk):
        super().__init__(root)
        demo.write(root, accounts=10, weeks=10)
        self.file.write_text(SMALL.replace("1.0", f'"auto"\nat_risk = "{at_risk}"'))
        posts = pd.read_csv(root / "posts.csv", dtype=str)
        time = pd.to_datetime(posts["created_at"], utc=True).dt.tz_localize(None)
        self.newcomer = posts["user_screen_name"].mode()[0]
        self.past = posts[(time < CUTOFF) & (posts["user_screen_name"] != self.newcomer)]
        self.future = posts[time >= CUTOFF]

    def learnt_from(self, *posts):
        """Everything that validation fits or measures, when the files hold these posts."""
        pd.concat(posts).to_csv(self.root / "posts.csv", index=False)
        self.run("collect", "classify", "topics", "events")
        context = self.context()
        with opened(context, read_only=True) as db:
            community = model_data.community(db, model_data.load(db))
        # Two futures could lead to one ridge by luck, so its whole path is compared.
        choices = []

        def spy(*arguments):
            choices.append(choose_ridge(*arguments))
            return choices[0]

        cutoff, workers = seconds(CUTOFF), Threads(1)
        with patch.object(paper_checks, "choose_ridge", spy):
            trained = paper_checks.train(community, cutoff, context.study.model, workers)
        fits = vars(trained.responders) | {"target": TargetModel(community, workers).fit(cutoff)}
        return {
            "accounts": community.model.accounts,
            "ridge": trained.ridge,
            "ridge_path": choices[0].path["score"],
            **{name: fit.theta for name, fit in fits.items()},
            **trained.measures,
            **response_checks.measures_before(community, cutoff),
        }


@pytest.fixture(params=["observed", "all"])
def study(request, tmp_path):
    return Study(tmp_path, request.param)


def test_another_future_changes_no_bit_of_what_is_learnt(study):
    learnt = study.learnt_from(study.past, study.future)
    # Fewer posts, by other authors: the newcomer's first post, and so its time at risk, moves too.
    other = study.future.sort_values("created_at").iloc[len(study.future) // 2 :]
    authors = np.resize(learnt["accounts"], len(other))
    for name, values in study.learnt_from(
        study.past, other.assign(user_screen_name=authors)
    ).items():
        assert_array_equal(values, learnt[name], err_msg=name)

    # The comparison can fail: a change to the past changes every fit.
    thinner = study.learnt_from(study.past.iloc[::2], study.future)
    for name in learnt.keys() - {"accounts", "ridge", "pagerank", "followers"}:
        assert not np.allclose(thinner[name], learnt[name], equal_nan=True), name


def test_ridge_and_fit_are_those_of_a_study_that_ended_at_the_cutoff(study, monkeypatch):
    monkeypatch.setattr(responders, "TOLERANCE", 0)
    learnt = study.learnt_from(study.past, study.future)
    study.past.to_csv(study.root / "posts.csv", index=False)
    study.run("collect", "classify", "topics", "events", "estimate")

    ended = study.table("core_estimates").set_index("account")[["alpha", "beta"]]
    paper = pd.DataFrame(learnt["paper"].reshape(2, -1).T, learnt["accounts"])
    assert study.newcomer.lower() not in ended.index
    assert study.table("out_fit")["ridge"][0] == learnt["ridge"]
    assert_allclose(study.table("out_ridge_path")["score"], learnt["ridge_path"])
    assert_allclose(paper.loc[ended.index], ended, atol=1e-8)


@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
def test_an_events_covariates_see_nothing_from_its_own_moment_on(simulated, community, share):
    named = simulated.targets.sort_values("time").iloc[[int(share * len(simulated.targets))]]
    now = named["time"].iloc[0]
    posts, targets = (frame[frame["time"] < now] for frame in simulated[1:3])
    # The same response, now tied with a post by everyone, and nothing after it.
    tied = pd.DataFrame({"time": now, "account": simulated.accounts, "is_response": True})
    other = simulated._replace(posts=pd.concat([posts, tied]), targets=pd.concat([targets, named]))

    def at_that_moment(community):
        actions, rows = community.model.actions, Events.of(community.model).row
        own = OwnActivity(community).as_extra(rows)[actions.time[rows] == seconds(now)]
        cells = Cells(*community.targets[:2], every_account(community.size))
        values = values_of(TargetModel(community, Threads(1)).design.terms, cells)
        return np.vstack([own[0].T, values[:, len(targets)]])

    assert_allclose(at_that_moment(other.community()), at_that_moment(community), atol=1e-7)
