"""Chart builders: results in, Plotly figures out, and no Streamlit."""
