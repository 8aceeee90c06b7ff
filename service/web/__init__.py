"""HTTP plumbing that every route shares: bodies, cache, queue, keys, logs and metrics."""
