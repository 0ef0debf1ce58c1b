"""From sheets to a recipe, and to the questions that it leaves open."""
