"""Users' own tables.

    file ──> sheets ──> guessing ──> recipe ──> reading ──> case or schedule

Guessing asks wherever it is unsure. Reading follows the recipe, and guesses nothing.
"""
