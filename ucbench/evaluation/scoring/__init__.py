"""The ways to score commitments, behind one interface. All of it is in standard units."""
