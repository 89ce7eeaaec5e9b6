"""What a run meets of the operating system: the clock, signals, files and standard error."""
