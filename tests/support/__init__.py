"""What the end-to-end tests, the peers and the benchmarks share."""
