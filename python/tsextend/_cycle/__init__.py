"""Holds the functions that test, find and compare cycles in values that were taken at any times."""

DEFAULT_SIMS = 10**5
SIMS_OF_A_STEP = 9999
