"""The mixed-integer model, which `milp` solves whole and `dive` in parts."""
