"""Holds the results, which are immutable and can be stored or made into tables."""
