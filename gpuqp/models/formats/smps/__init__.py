"""The time and stoch files of a two-stage program. Its core is an MPS or LP file."""
