"""Least squares: the optimum, its limits, and how far to trust them."""
