"""What leads the Fit page: the verdict, or why there is no fit and what to do about it."""

import streamlit as st

from qw_app import analysis, state
from qw_app.fit.settings import hold_beta, release_fixed
from qw_app.messages import show_error
from qw_app.text import markdown_safe
from qw_core import FitError, LifeData, report

ICON = ":material/gavel:"


def show_verdict(data: LifeData, place: "st.delta_generator.DeltaGenerator") -> str | None:
    judgement = analysis.judgement(data)
    if judgement.recommended is None:
        place.empty()
        return None
    text = markdown_safe(judgement.verdict)
    if not state.options().is_plain:
        text += " *(Judged from maximum-likelihood fits with no parameter fixed.)*"
    (place.warning if judgement.has_warning else place.info)(text, icon=ICON)
    state.record_result("verdict", report.verdict_rows(judgement))
    return judgement.recommended


def offer_remedy(error: FitError) -> None:
    show_error(error)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if state.options().fixed:
            st.button("Free the fixed parameters", on_click=release_fixed)
        elif "fixed β" in str(error):
            beta = st.number_input(
                "Known Weibull shape β",
                min_value=0.05,
                value=2.0,
                step=0.5,
                width=220,
                help="From similar parts: under 1 for early failures, 1 for random ones, 2 to 4 "
                "for wear-out.",
            )
            st.button("Fit with this β", on_click=hold_beta, args=(beta,), type="primary")
