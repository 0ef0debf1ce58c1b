"""The expected cost over scenarios, without ramps. It is exact, and its time hardly depends on their number.

A period's cost is piecewise quadratic in the demand. With the scenarios sorted, running sums of the demand and of its
square give the mean of each piece.
"""
