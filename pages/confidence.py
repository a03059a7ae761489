"""The Confidence page."""

import streamlit as st

st.title("Confidence")
