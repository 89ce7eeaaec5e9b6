"""The CuPy backend. Work goes to the caller's current stream on the chosen device."""
