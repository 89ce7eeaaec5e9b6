"""Going on from an earlier run: the snapshot that a result keeps, and checkpoints."""
