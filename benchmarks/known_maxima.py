"""Fits a folder of data sets whose maxima are known, and exits 1 if any is missed.

The folder holds NAME.csv files and an expected.csv with the columns file, q_weibull_status,
weibull_log_likelihood and q_weibull_log_likelihood.
"""

import sys
from pathlib import Path

import pandas as pd

import qw_core as qw


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(f"usage: python -m benchmarks.known_maxima FOLDER\n\n{__doc__}")
    folder, misses = Path(sys.argv[1]), 0
    expected = pd.read_csv(folder / "expected.csv")
    for row in expected.itertuples():
        data = qw.read_life_data(folder / f"{row.file}.csv")
        weibull, wide = qw.fit(data, "weibull"), qw.fit(data)
        gaps = (
            weibull.log_likelihood - row.weibull_log_likelihood,
            wide.log_likelihood - row.q_weibull_log_likelihood,
        )
        is_met = max(map(abs, gaps)) < 1e-4 and wide.status == row.q_weibull_status
        misses += not is_met
        verdict = "" if is_met else "MISSED"
        print(f"{row.file:24} {gaps[0]:+.1e} {gaps[1]:+.1e} {wide.status:13} {verdict}")
    print(f"{len(expected) - misses} of {len(expected)} reached")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
