"""What is said beside the tables: verdicts, caveats and legends."""
