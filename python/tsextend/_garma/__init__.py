"""The functions of the GARMA distribution."""
