"""From life data to a fitted model."""
