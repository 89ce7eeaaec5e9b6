"""Two-stage stochastic programs: SMPS files, and their decomposition by scenario."""
