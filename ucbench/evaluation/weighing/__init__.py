"""Scoring commitments at weights between cost and emissions: for fronts, and for a cap."""
