"""What is built on the forward solution: fitting, design, uncertainty, similarity. Internal.

These work on any function from rows of parameter values to rows of release curves. The forward
solution never imports them, and they load SciPy, so import them on first use.
"""
