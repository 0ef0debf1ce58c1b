"""The unit's program: its cheapest commitment, output and reserve at given prices, exactly and under all its rules.

Amounts are MW above p_min. A unit's *net cost* is its cost less what its output and reserve earn.
"""
