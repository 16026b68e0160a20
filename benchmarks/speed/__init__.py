"""`python -m benchmarks speed`: the same workloads here and on other programs."""
