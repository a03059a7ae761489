"""The Lab page."""

import streamlit as st

st.title("Lab")
