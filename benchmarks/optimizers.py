"""Races the optimisers on the generators, as in Table 11 of Xu et al. (2017)."""

import argparse
import time

import pandas as pd

from qw_core.data.examples import load_example
from qw_core.optimize.swarms import SWARMS
from qw_core.studies import optimizers, race


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    data, rows = load_example("generators"), {}
    for name in SWARMS:
        started = time.process_time()
        found = race(data, entrants=optimizers([name]), runs=options.runs, rng=options.seed)
        seconds = (time.process_time() - started) / options.runs
        rows[name] = {**found.summary.drop(columns="optimizer").iloc[0], "cpu_seconds": seconds}
    table = pd.DataFrame(rows)
    table.loc["time_against_abc"] = table.loc["cpu_seconds"] / table.at["cpu_seconds", "abc"]
    print(table.to_string(float_format="{:.6g}".format))
    hybrid, plain = table["ahabc"], table["abc"]
    if hybrid["arrived"] <= plain["arrived"] or hybrid["shortfall_mean"] >= plain["shortfall_mean"]:
        raise SystemExit("AHABC is not ahead of ABC.")
    print("AHABC is ahead of ABC.")


if __name__ == "__main__":
    main()
