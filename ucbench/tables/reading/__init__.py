"""From a recipe to a case or a schedule. Nothing here looks at what a header says, or at what values suggest."""
