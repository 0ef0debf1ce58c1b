"""Making random cases."""
