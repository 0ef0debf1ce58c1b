"""Runs with two objectives: how their fronts are measured and ranked."""
