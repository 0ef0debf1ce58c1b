"""UnitCommitment.jl's lines, contingencies and penalties."""

from collections.abc import Iterator
from typing import Any

from ucbench.formats.foreign.ucjl_schema import NO_LIMIT, Instance, Line
from ucbench.validation import validate


def limited_lines(instance: Instance) -> list[str]:
    return [name for name, line in instance.lines.items() if min([NO_LIMIT, *line.normal, *line.emergency]) < NO_LIMIT]


def beyond_our_network(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each feature of the network that ucbench lacks, with the line or contingency that has it."""
    limited = limited_lines(instance)
    for name in limited:
        line = instance.lines[name]
        if any(len(set(series)) > 1 for series in (line.normal, line.emergency)):
            yield "line limits that change by the period", name
        if set(line.penalty) != {instance.lines[limited[0]].penalty[0]}:
            yield "flow penalties that differ among lines or periods", name
    for name, contingency in instance.contingencies.items():
        if len(contingency.lines) > 1:
            yield "outages of several lines at once", name


def network_of(instance: Instance, as_given: dict[str, Any], source: object) -> dict[str, Any]:
    """A case file's keys for the network, except `buses`. UnitCommitment.jl's penalties are per MW and time step."""
    hours, lines = instance.parameters.step / 60, {}
    for name, given in as_given.items():
        line = validate(Line, given, f"{source}: Transmission lines, {name}")
        lines[name] = {"from": line.start, "to": line.end, "reactance": 1 / line.susceptance}
        limits = {"limit": line.normal, "emergency_limit": line.emergency}
        lines[name] |= {key: mw[0] for key, mw in limits.items() if mw and mw[0] < NO_LIMIT}
    prices = [penalty / hours for penalty in instance.parameters.balance_penalty]
    return {
        "lines": lines,
        "contingencies": [line for contingency in instance.contingencies.values() for line in contingency.lines],
        "overload_cost": instance.lines[limited_lines(instance)[0]].penalty[0] / hours,
        "lost_load_cost": prices if len(prices) > 1 else prices[0],
    }
