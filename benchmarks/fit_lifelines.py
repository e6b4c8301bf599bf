"""Fit the stacked design in a folder with lifelines, and print seconds, peak MB and the estimates.

This runs under the peers' Python, which does not have hazardrank.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd


def main(folder: Path) -> None:
    from lifelines import CoxTimeVaryingFitter

    event, responded = np.fromfile(folder / "event"), np.fromfile(folder / "responded")
    rows = pd.DataFrame(np.fromfile(folder / "design").reshape(-1, len(event)).T).add_prefix("x")
    # An interval an event gives the same likelihood as a stratum an event, many times faster.
    rows["start"], rows["stop"], rows["responded"] = event, event + 1, responded
    started = time.perf_counter()
    fitted = CoxTimeVaryingFitter().fit(rows, "responded", "start", "stop")
    seconds = time.perf_counter() - started
    peak_kb = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print(seconds, int(peak_kb) / 1024, *fitted.params_)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
