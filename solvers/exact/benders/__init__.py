"""The least expected cost of a separable case, by Benders' decomposition (Van Slyke and Wets's L-shaped method).

The master holds the commitment, and one variable for each period's expected cost. Cuts bound those from below.
"""
