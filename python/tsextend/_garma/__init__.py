"""Holds the functions of the stationary Gaussian ARMA (GARMA) distribution."""
