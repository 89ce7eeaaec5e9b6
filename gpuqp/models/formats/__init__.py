"""Readers and writers of files. None imports Numba, so that a bad file is refused at once."""
