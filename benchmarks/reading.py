"""Time and memory of the reader beside `pandas.read_csv`, which only splits and converts.

Run as `python -m benchmarks.reading`. Each measurement has a process of its own.
"""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from qw_core.data.reading import read_file

CASES = [
    ("plain", 250_000),
    ("plain", 1_000_000),
    ("plain", 2_000_000),
    ("decimal commas", 1_000_000),
    ("quoted", 1_000_000),
    ("units in cells", 1_000_000),
    ("dates", 1_000_000),
    ("ten columns", 1_000_000),
    ("ten columns", 2_000_000),
]


def write(kind: str, rows: int, path: Path) -> None:
    rng = np.random.default_rng(1)
    times = (1000 * rng.weibull(1.5, rows)).round(2) + 1
    table = pd.DataFrame({"time": times.round(2), "status": rng.choice(["F", "S"], rows)})
    if kind == "quoted":
        table["supplier"] = rng.choice(["Acme, Inc.", "Bolt"], rows)
    elif kind == "units in cells":
        table["time"] = table["time"].astype(str) + " h"
    elif kind == "dates":
        start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 1000, rows), "D")
        table["installed"] = start.strftime("%d/%m/%Y")
        end = start + pd.to_timedelta(np.ceil(table.pop("time").to_numpy() / 24), "D")
        table["removed"] = end.strftime("%d/%m/%Y")
    elif kind == "ten columns":
        table["serial"] = np.arange(rows) + 10**7
        table["site"] = rng.choice(["North plant", "South plant"], rows)
        for number in range(6):
            table[f"cost {number}"] = rng.integers(1000, 99999, rows)
    european = {"sep": ";", "decimal": ","} if kind == "decimal commas" else {}
    table.to_csv(path, index=False, **european)


def measure(ours: bool, kind: str, path: Path) -> tuple[float, float]:
    """Processor seconds, and megabytes added to the process's peak."""
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    if ours:
        read_file(path)
    else:
        pd.read_csv(path, **({"sep": ";", "decimal": ","} if kind == "decimal commas" else {}))
    seconds = time.process_time() - start
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main() -> None:
    print(f"{'file':16}{'rows':>10}{'MB':>6}{'seconds':>9}{'× pandas':>10}{'peak MB':>9}")
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, context.Pool(1, maxtasksperchild=1) as pool:
        path = Path(folder, "life.csv")
        for kind, rows in CASES:
            pool.apply(write, (kind, rows, path))
            seconds, memory = pool.apply(measure, (True, kind, path))
            peer, _ = pool.apply(measure, (False, kind, path))
            size = path.stat().st_size / 2**20
            print(
                f"{kind:16}{rows:10,}{size:6.0f}{seconds:9.2f}{seconds / peer:10.1f}{memory:9.0f}"
            )


if __name__ == "__main__":
    main()
