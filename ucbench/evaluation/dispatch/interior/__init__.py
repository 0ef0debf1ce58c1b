"""A compiled interior-point method, for a dispatch whose periods touch only their neighbours, as through a store.

An LP would take ten times as long, and need tangents for the quadratic costs.
"""
