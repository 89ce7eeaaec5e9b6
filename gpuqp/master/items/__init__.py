"""On the device: the items' entries, the variables, and the memory that they take."""
