"""The geometries. Each is one class, and nothing else in the solver knows one by name."""
