"""The two errors a user can cause. Each message names the cause and the remedy."""


class DataError(ValueError):
    """The data cannot be read, or are not valid life data."""


class FitError(ValueError):
    """The data are valid, but the model or method cannot be applied to them."""
