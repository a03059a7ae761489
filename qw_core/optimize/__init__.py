"""Optimisers. They know nothing of life data."""
