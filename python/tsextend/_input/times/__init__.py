"""The third stage of input reads times and checks their spacing.

Plain arrays on a regular grid do not need it, so it is imported by the first call that does.
"""
