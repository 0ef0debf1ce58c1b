"""The dispatch under ramps, where the periods no longer separate. Amounts are MW above p_min."""
