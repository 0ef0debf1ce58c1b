"""Step 1: which stored runs belong in a report, by row and by case, and what they are measured against."""
