"""What a solver is, what it may call during a run, and how it is found."""
