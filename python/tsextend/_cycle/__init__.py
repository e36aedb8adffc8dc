"""Holds the permutation test for a cycle in values that were taken at any times."""

DEFAULT_SIMS = 10**5
