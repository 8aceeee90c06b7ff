"""Least squares: the optimum, its limits, its goodness, and the empirical equations beside it."""
