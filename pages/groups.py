"""The Groups page."""

import streamlit as st

st.title("Groups")
