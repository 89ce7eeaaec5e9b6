"""On the host, compiled: the Gram matrix, its factor, and the active-set method."""
