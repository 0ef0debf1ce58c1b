"""The compiled inner loops of the evaluator. A commitment is a (units, periods) array of 0 and 1."""
