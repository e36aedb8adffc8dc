"""The second stage of input checks numbers, and converts them to arrays and scalars."""
