"""What tests, benchmarks and deployment checks share: independent solutions, and ways to run the service."""
