"""The study file's [report] table."""

from typing import Literal

from hazardrank.base.settings import Section


class ReportSettings(Section):
    lead: Literal["auto", "xi", "pull"] = "auto"
    post_text: bool = True
    figures: Literal["svg", "pdf"] = "svg"
