"""The commands, as Python functions. Each imports what it needs, so that a quick one stays quick."""
