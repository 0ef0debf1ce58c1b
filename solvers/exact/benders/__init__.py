"""The least expected cost of a separable case, by Benders' decomposition (the L-shaped method of Van Slyke and Wets, 1969).

The master holds the commitment, and one variable for each period's expected cost. Cuts bound those from below.
"""
