"""The Hazard explorer page."""

import streamlit as st

st.title("Hazard explorer")
