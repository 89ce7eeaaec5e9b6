"""The relaxations' oracles. Each returns minus the Lagrangian function, which is convex."""
