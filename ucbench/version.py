"""The version of ucbench. A results folder reuses its runs only while this stays the same."""

__version__ = "0.4.0"
