"""Kernels for cases with ramps, where the periods no longer separate. Amounts are MW above p_min."""
