"""Plots, described as the JSON that plotly.js draws."""
