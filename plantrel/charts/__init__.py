"""Engine results to Plotly figures."""
