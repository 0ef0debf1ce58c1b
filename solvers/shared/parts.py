"""How the built-in solvers stand to the parts of the model."""

import ucbench

# Those for which a bound from `ucbench.Relaxation` or `ucbench.LinearParts` on `problem.priced` is known to hold.
LINEAR_PARTS = ("storage", "lost_load", "surplus", "network", "emissions")
# `Relaxation` takes scenarios too, by their mean.
RELAXED_PARTS = (*LINEAR_PARTS, "scenarios")


def parts_in_words(problem: ucbench.Problem) -> str:
    return ", ".join(problem.dispatch_parts).replace("_", " ")


def note_blindness(run: ucbench.Run) -> None:
    """For a solver that steers by costs of its own, and leaves the parts to `run.evaluate`."""
    if parts := parts_in_words(run.problem):
        run.note(f"it steers by costs that leave out {parts}")
