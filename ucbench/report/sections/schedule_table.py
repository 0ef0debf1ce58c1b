"""A schedule in the layout of the paper's Fig. 1: a row per period, a column per unit."""

import numpy as np

from ucbench.evaluation.checking import judge
from ucbench.problem.arrays import Floats
from ucbench.problem.capacity import period_word
from ucbench.problem.front import Front
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.records.book import percent_above
from ucbench.referee.units import output_rules
from ucbench.referee.verdict import Verdict, costs_by_period
from ucbench.report.blocks import Cells, Table
from ucbench.report.numbers import counted, megawatts, money, percent, period_length

_HYPHENATED = {"startup": "Start-up", "shutdown": "Shut-down"}


def cost_name(kind: str) -> str:
    return _HYPHENATED.get(kind) or kind.replace("_", " ").capitalize()


def schedule_table(
    problem: Problem, schedule: Schedule, title: str, most_units: int | None = None, with_reserve: bool = False
) -> Table:
    """Beyond `most_units`, those that produce least share one column."""
    shown = np.sort(np.argsort(-schedule.power.sum(axis=1), kind="stable")[:most_units])
    columns = [(problem.units[unit], schedule.power[unit]) for unit in shown]
    if hidden := len(problem.units) - len(shown):
        columns.append((f"{hidden} others", np.delete(schedule.power, shown, axis=0).sum(axis=0)))
    if problem.renewables:
        columns.append(("Renewables", schedule.renewable.sum(axis=0)))
    columns += [(key.capitalize(), np.atleast_2d(mw).sum(axis=0)) for key, mw in series_of(schedule).items()]
    columns.append(("Demand", problem.on_average.demand))
    reserves = _reserves(problem, schedule) if with_reserve else {}

    verdict = judge(problem, schedule)
    costs = [*_costs(problem, verdict).items(), ("Cost", np.sum(list(costs_by_period(verdict).values()), axis=0))]

    def row(name: str, periods: int | slice, hours: float) -> Cells:
        outputs = [megawatts(hours * np.sum(mw[periods]), problem.scale.power) for _, mw in columns]
        outputs += [
            "" if name == "Total" else megawatts(np.sum(mw[periods]), problem.scale.power) for mw in reserves.values()
        ]
        tonnes = (
            [] if verdict.tonnes is None else [money(float(np.sum(verdict.tonnes[periods])), like=verdict.emissions)]
        )
        return [name, *outputs, *(money(np.sum(dollars[periods]), like=verdict.cost) for _, dollars in costs), *tonnes]

    rows = [*(row(str(t + 1), t, 1) for t in range(problem.shape[1])), row("Total", slice(None), problem.period_hours)]
    header = [period_word(problem).capitalize(), *(name for name, _ in [*columns, *reserves.items(), *costs])]
    header += ["Tonnes"] if problem.emissions else []
    notes = ["Outputs are in MW, costs in $."]
    if reserves:
        notes.append("Reserve is the spinning reserve that the running units hold, beside what is required.")
    if problem.scenarios:
        notes.append("All are means over the scenarios.")
    if problem.period_hours != 1:
        notes.append(f"A period lasts {period_length(problem.period_hours)}, and the total outputs are in MWh.")
    return Table(title, header, {"": rows}, notes, for_paper=False)


def schedule_summary(problem: Problem, schedule: Schedule) -> list[str]:
    """In place of a table that is too large to read."""
    on, verdict = schedule.commitment, judge(problem, schedule)
    running = on.sum(axis=0)
    starts = int((on & ~np.column_stack([problem.initially_on, on[:, :-1]])).sum())
    fuel, startup, shutdown = (
        money(part.sum(), like=verdict.cost) for part in (verdict.fuel, verdict.startup, verdict.shutdown)
    )
    costs = [f"Fuel costs {fuel}, and start-ups {startup}"]
    if "shutdown_costs" in problem.features:
        costs.append(f"shut-downs cost {shutdown}")
    for kind, dollars in verdict.penalties.items():
        costs.append(f"{kind.replace('_', ' ')} costs {money(dollars.sum(), like=verdict.cost)}")
    return [
        f"{running.min():,} to {running.max():,} units run at a time, with {counted(starts, 'start')}.",
        f"{'; '.join(costs)}.",
        *energy_summary(problem, schedule),
    ]


def energies_of(problem: Problem, schedule: Schedule) -> dict[str, float]:
    """The MWh of each series of the parts."""
    return {key: problem.period_hours * float(mw.sum()) for key, mw in series_of(schedule).items()}


def energy_summary(problem: Problem, schedule: Schedule) -> list[str]:
    amounts = [f"{key} {megawatts(mwh, problem.scale.power)}" for key, mwh in energies_of(problem, schedule).items()]
    return [f"{'Expected' if problem.scenarios else 'In'} MWh: {', '.join(amounts)}."] if amounts else []


def emission_summary(problem: Problem, tonnes: float | None) -> list[str]:
    cap = "" if problem.emission_cap is None else f", of a cap of {money(problem.emission_cap)}"
    name = "Expected emissions" if problem.scenarios else "Emissions"
    if cap and problem.scenarios:
        cap += " in each scenario"
    return [] if tonnes is None else [f"{name}: {money(tonnes)} t{cap}"]


def front_summary(front: Front, title: str, most_rows: int | None) -> Table:
    """Evenly spaced points, with both ends."""
    count = len(front.costs)
    shown = np.unique(np.linspace(0, count - 1, min(most_rows or count, count)).round().astype(int))
    rows = [[str(k + 1), money(float(front.costs[k])), money(float(front.emissions[k]))] for k in shown]
    notes = [f"These are {len(shown)} of its {count} schedules. --verbose prints all."] if len(shown) < count else []
    return Table(title, ["Schedule", "Cost $", "Emissions t"], {"": rows}, notes, text_columns=(), for_paper=False)


def trial_summary(problem: Problem, verdict: Verdict, bound: float | None) -> list[str]:
    """`bound` is a proved one on the tested cost."""
    if not (problem.test_scenarios and (test := verdict.test)):
        return []
    scenarios = counted(len(problem.test_scenarios.demand), "test scenario")
    if test.cost is None:
        cost = (
            f"none, since the commitment is infeasible with a probability of {100 * test.infeasible_probability:.3g}%"
        )
    else:
        cost = money(test.cost)
        if bound is not None:
            cost += f", which is {percent(percent_above(test.cost, bound))}% above its lower bound"
    unserved = f"{test.expected_unserved_energy:.4g} MWh go unserved on average"
    return [
        f"Tested cost, on {scenarios}: {cost}.",
        f"In the test, {unserved}, and load is lost in {100 * test.lost_load_probability:.3g}% of the periods.",
    ]


def _reserves(problem: Problem, schedule: Schedule) -> dict[str, Floats]:
    _, held = output_rules(problem, schedule.commitment, schedule.power)
    return {"Reserve": held, "Required": problem.reserve}


def _costs(problem: Problem, verdict: Verdict) -> dict[str, Floats]:
    costs = costs_by_period(verdict)
    if "shutdown_costs" not in problem.features:
        del costs["shutdown"]
    # A column of MW may have the same name.
    return {f"{cost_name(kind)} cost" if kind in verdict.penalties else cost_name(kind): costs[kind] for kind in costs}
