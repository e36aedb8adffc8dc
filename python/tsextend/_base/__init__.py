"""Holds what all others share: types, wording, labels, progress and threads."""
