"""Costing schedules: the plain referee, and the compiled evaluator that solvers share."""
