"""The Decisions page."""

import streamlit as st

st.title("Decisions")
