"""The plan that is optimal for only the first few of a case's scenarios."""

from dataclasses import replace

import ucbench


@ucbench.solver(name="milp-few", deterministic=True, stops_itself=True, own_repair=True)
def milp_few(run: ucbench.Run, samples: int = 100) -> None:
    problem, everything = run.problem, run.problem.scenarios
    few = replace(everything, **{name: values[:samples] for name, values in everything.content.items()})
    plan = replace(problem, parts=tuple(few if part is everything else part for part in problem.parts))
    run.submit(ucbench.solve(plan, "milp", isolated=False).schedule.commitment)
