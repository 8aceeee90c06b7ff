"""Independent solutions, which share no code with the solver."""
