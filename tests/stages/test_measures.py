"""A measure is one row of hazardrank.measures."""

import subprocess
import sys

ADD_AND_RUN = """
import sys
import hazardrank
from hazardrank.measures import MEASURES, Measure

MEASURES["posts"] = Measure(
    "posts", "Posts made", "a count of posts", lambda known: known.community.posted(known.period)
)
hazardrank.run(sys.argv[1], force=True)
"""


def test_a_new_row_reaches_the_results_regressions_validation_and_report(study):
    subprocess.run([sys.executable, "-W", "ignore", "-c", ADD_AND_RUN, study.file], check=True)
    whole = study.result("influence.csv").query("window == 'all'").set_index("account")
    assert whole["posts"].to_dict() == study.table("core_posts")["account"].value_counts().to_dict()
    assert {"posts", "xi+posts"} <= set(study.result("regressions.csv")["model"])
    assert study.result("validation.csv").query("model == 'posts'")["score"].notna().any()
    page = (study.root / "work" / "results" / "report.html").read_text()
    assert ">Posts made</th>" in page and "Ξ + Posts made" in page
