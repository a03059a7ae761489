"""Optimiser races and simulation studies."""
