"""Defines the package's own exception, which the core raises at every SIMD level."""


class TooLarge(MemoryError, ValueError):
    """A request that cannot fit. It is both a lack of memory and a bad argument."""
