"""The last stage of input builds the series, and matches the other arguments to them."""
