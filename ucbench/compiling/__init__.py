"""Numba, with a cache of machine code that does not go stale."""
