"""Outputs for a fixed commitment by an LP, which is right for every case. All of it is in standard units."""
