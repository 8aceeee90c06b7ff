"""POST /v1/observations: from what a laboratory has to release curves."""
