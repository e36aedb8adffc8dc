"""Holds the Fourier intensity, and the permutation test of its maximum."""

DEFAULT_SIMS = 10**6
