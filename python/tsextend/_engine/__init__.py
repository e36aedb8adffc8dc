"""Holds what every permutation test shares, whatever its statistic is."""
