"""What only `dive` and `milp` use: branch and price, the mixed-integer model, and Benders' decomposition."""
