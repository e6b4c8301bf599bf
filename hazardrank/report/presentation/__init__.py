"""How the report and the terminal show each measure that has a rank.

A measure gets the defaults of `Presentation`. To change them, add a subclass to `_OWN`.
"""

from hazardrank.measures import Measure
from hazardrank.report.presentation.default import Presentation
from hazardrank.report.presentation.pull import Pull
from hazardrank.report.presentation.xi import Xi

_OWN: dict[str, type[Presentation]] = {"xi": Xi, "pull": Pull}


def presentation_of(measure: Measure) -> Presentation:
    return _OWN.get(measure.name, Presentation)(measure)
