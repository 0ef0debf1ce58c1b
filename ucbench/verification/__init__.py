"""Checking a results folder as a reviewer would (docs/verify.md)."""
