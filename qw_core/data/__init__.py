"""Life data: the table, its readers and its empirical curves."""
