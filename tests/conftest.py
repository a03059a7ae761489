import sys

import numpy as np
import pytest

import qw_core as qw
from qw_core.data.examples import load_example


@pytest.fixture(autouse=True)
def _keep_main(monkeypatch):
    """AppTest leaves its script as __main__, which a process spawned later would run again."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def generators():
    return load_example("generators")


@pytest.fixture(scope="session")
def fans():
    return load_example("fans")


@pytest.fixture(scope="session")
def hard_end():
    """Early failures, then a crowd just before 100: the best fit is the power limit."""
    early = 100 * ((np.arange(34) + 0.5) / 34) ** 2.2
    return qw.LifeData(np.round([*early, 93, 95, 97, 98, 99, 100], 3), unit="hours")


@pytest.fixture(scope="session")
def sharp_start():
    """Nothing before 10, then a long tail: the best fit is the Pareto limit."""
    return qw.LifeData(np.round(10 * (1 - np.arange(20) / 20.5) ** -1.3, 2))


@pytest.fixture(scope="session")
def late_entries():
    rng = np.random.default_rng(5)
    entry = rng.uniform(-3, 6, 80).round(1).clip(0)
    hazard = -np.log(rng.permutation(np.arange(80) + 0.5) / 80)
    life = 6 * ((entry / 6) ** 3 + hazard) ** (1 / 3)
    return qw.LifeData(np.minimum(life, entry + 6), life <= entry + 6, entry=entry)


@pytest.fixture(scope="session")
def inspected():
    return qw.LifeData.from_intervals(
        [0, 2, 4, 6, 9, 12], [2, 4, 6, 9, 12, np.inf], [4, 9, 12, 13, 6, 6], unit="months"
    )
