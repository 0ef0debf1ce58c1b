"""The referee: the rules of docs/model.md in plain NumPy, with a file for each part of the model.

It reads only a case's raw data and shares no code with the evaluator or any solver, so that tests can hold them
against each other. It dispatches nothing.
"""
