"""The NumPy backend, with its Numba kernels. All arithmetic is float64."""
