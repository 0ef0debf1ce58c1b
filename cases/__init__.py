"""Data that ships with ucbench. Each file names its source."""
