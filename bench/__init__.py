"""gpuqp's benchmarks: python -m bench. docs/benchmarks.md has the method and the figures."""
