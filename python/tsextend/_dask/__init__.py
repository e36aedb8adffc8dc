"""Runs work on Dask, knowing nothing of any one statistic or model."""
