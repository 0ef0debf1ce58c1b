"""The compiled steps that make a commitment feasible, and then cheaper."""
