"""How the built-in solvers stand to the parts of the model."""

import ucbench

# Those for which a bound from `ucbench.Relaxation`, or from `ucbench.LinearParts` in each scenario, is known to hold.
BOUNDED_PARTS = ("storage", "lost_load", "surplus", "network", "emissions", "scenarios")


def parts_in_words(problem: ucbench.Problem) -> str:
    return ", ".join(problem.dispatch_parts).replace("_", " ")


def note_blindness(run: ucbench.Run) -> None:
    """For a solver that steers by costs of its own, and leaves the parts to `run.evaluate`."""
    if parts := parts_in_words(run.problem):
        run.note(f"it steers by costs that leave out {parts}")
