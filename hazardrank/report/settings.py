"""The study file's [report] table."""

from hazardrank.settings import Section


class ReportSettings(Section):
    post_text: bool = True
