"""The benchmark suite: `make bench`. docs/benchmarks.md gives its method and results."""
