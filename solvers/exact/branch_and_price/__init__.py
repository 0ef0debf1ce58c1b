"""From the dual to schedules: fixing cells of the commitment until the master has no fractions left."""
