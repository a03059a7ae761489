"""Replications through joblib, so that the same code runs on one core or on a Dask cluster."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed

from qw_core.types import Progress, Seed

T = TypeVar("T")


def entropy_of(rng: Seed) -> int:
    return int(np.random.default_rng(rng).integers(2**63))


def stream(entropy: int, *place: int) -> np.random.Generator:
    """A task's own random numbers, which depend on nothing but the seed and its place."""
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=place))


def run_all(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    *,
    jobs: int | None = None,
    progress: Progress = None,
) -> list[T]:
    """`function(*task)` for each task, in order. With `jobs` None, `parallel_config` decides."""
    results: list[T] = []
    running = Parallel(jobs, return_as="generator")(delayed(function)(*task) for task in tasks)
    try:
        for result in running:
            results.append(result)
            if progress:
                progress(len(results) / len(tasks))
    finally:
        # Closing stops the workers when `progress` cancels; joblib would warn of the lost work.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            running.close()
    return results
