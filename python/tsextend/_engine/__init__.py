"""What every permutation test shares, whatever its statistic."""
