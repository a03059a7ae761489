"""What belongs to one visitor and outlives a page: the data, the seed and the results so far."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from qw_core import LifeData
from qw_core.data.examples import EXAMPLES, load_example

DEFAULT_SEED = 1
SESSION_KEY = "workspace"


@dataclass
class Workspace:
    data: LifeData | None = None
    name: str = ""
    seed: int = DEFAULT_SEED
    results: dict[str, pd.DataFrame] = field(default_factory=dict)


def _workspace() -> Workspace:
    workspace: Workspace = st.session_state.setdefault(SESSION_KEY, Workspace())
    return workspace


def current_data() -> LifeData | None:
    return _workspace().data


def data_name() -> str:
    """The file's or example's name. It is the user's text: escape it."""
    return _workspace().name


def set_data(data: LifeData | None, name: str = "") -> None:
    """Make these the visitor's data (None unloads). Results of other data are forgotten."""
    workspace = _workspace()
    if data is not workspace.data and data != workspace.data:
        workspace.data, workspace.results = data, {}
    workspace.name = name


def use_example(key: str) -> None:
    set_data(load_example(key), EXAMPLES[key].title)


def seed() -> int:
    return _workspace().seed


def set_seed(value: int) -> None:
    """Change the seed. A report names one seed, so results of the old one are forgotten."""
    workspace = _workspace()
    if value != workspace.seed:
        workspace.seed, workspace.results = value, {}


def record_result(name: str, table: pd.DataFrame) -> None:
    """Keep a table for the report, in place of any earlier one of this name."""
    _workspace().results[name] = table


def forget_result(name: str) -> None:
    _workspace().results.pop(name, None)


def recorded_results() -> dict[str, pd.DataFrame]:
    """The tables recorded for the current data and seed, oldest first."""
    return dict(_workspace().results)


def require_data() -> LifeData:
    """The visitor's data. Without any, offer the examples in place and end the page here."""
    data = current_data()
    if data is None:
        offer_examples()
        st.stop()
    return data


def offer_examples() -> None:
    with st.container(border=True):
        st.markdown("**This page needs life data.** Try an example, or bring your own.")
        with st.container(horizontal=True):
            for key, example in EXAMPLES.items():
                st.button(example.title, key=f"offer-{key}", on_click=use_example, args=(key,))
        st.page_link("data.py", label="Upload or paste your data", icon=":material/upload:")
