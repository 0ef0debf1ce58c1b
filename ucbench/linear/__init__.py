"""The parts of the model as columns and rows, a file for each. Every LP and MILP takes them from here."""
