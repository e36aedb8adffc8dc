"""Fourier intensity, and the permutation test of its maximum."""
