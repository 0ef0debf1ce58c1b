"""A compiled dispatch within the parts' limits: a small LP for each period in turn, from where the last one left off.

Like the dispatch under ramps, it obeys every rule but does not look ahead for the sake of cost.
"""
