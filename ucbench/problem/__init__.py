"""The unit-commitment model and its solutions, as immutable NumPy arrays."""
