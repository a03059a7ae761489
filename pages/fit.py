"""The Fit page."""

import streamlit as st

st.title("Fit")
