"""Fits ARMA models by maximum likelihood."""
