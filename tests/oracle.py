"""Optimal costs by enumeration, read straight from a case's JSON. It shares no code with ucbench."""

import math
from functools import cache
from itertools import product

import highspy
import numpy as np

from tests.support import corner_case, parts_case, random_case

SMALL_CASES = 25
TANGENTS = 400
ERROR = 0.02  # $: the most by which that many tangents undercut a quadratic, in the small cases


def switching_cost(unit, row):
    """Infinite if the row breaks a rule."""
    state, spell, cost = unit["unit_on_t0"], unit["time_up_t0"] + unit["time_down_t0"], 0.0
    for on in row:
        if unit.get("must_run") and not on:
            return math.inf
        if on != state:
            if spell < unit["time_up_minimum" if state else "time_down_minimum"]:
                return math.inf
            reached = [entry for entry in unit["startup"] if entry["lag"] <= spell] or unit["startup"][:1]
            cost += reached[-1]["cost"] if on else unit.get("shutdown_cost", 0)
            state, spell = on, 0
        spell += 1
    return cost


def pieces_of(unit, of):
    """The curve of its fuel or of its emission: the value at Pmin, and the widths and slopes of its straight pieces.

    A quadratic is replaced by its tangents, each of which holds until halfway to the next.
    """
    if terms := unit.get(f"quadratic_{of}"):
        a, b, c = terms["constant"], terms["linear"], terms["quadratic"]
        low, high = unit["power_output_minimum"], unit["power_output_maximum"]
        points = np.linspace(low, high, TANGENTS if c else 1)
        ends = [low, *(points[1:] + points[:-1]) / 2, high]
        return a + b * low + c * low * low, np.diff(ends), b + 2 * c * points
    mw, values = np.transpose([(point["mw"], point["cost"]) for point in unit.get(f"piecewise_{of}", [])])
    return values[0], np.diff(mw), np.diff(values) / np.diff(mw)


class _Lp:
    def __init__(self):
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")

    def variables(self, shape, low=0, high=0, cost=0):
        low, high, cost = (np.full(shape, value, float).ravel() for value in (low, high, cost))
        first = self.highs.getNumCol()
        self.highs.addCols(len(cost), cost, low, high, 0, [], [], [])
        return np.arange(first, first + len(cost)).reshape(shape)

    def between(self, low, high, *terms):
        """A term is some columns, and a factor for all or for each."""
        columns = np.concatenate([columns.ravel() for columns, _ in terms] or [np.zeros(0, int)])
        factors = np.concatenate([np.full(columns.size, factors, float) for columns, factors in terms] or [[]])
        columns, places = np.unique(columns, return_inverse=True)
        self.highs.addRow(low, high, len(columns), columns, np.bincount(places, factors))

    def at_most(self, limit, *terms):
        if math.isfinite(limit):
            self.between(-math.inf, limit, *terms)

    def equal(self, total, *terms):
        self.between(total, total, *terms)

    def on_the_curve(self, unit, of, output, value):
        """Being convex, it fills its pieces in order."""
        at_minimum, widths, slopes = pieces_of(unit, of)
        pieces = self.variables(len(widths), 0, widths)
        self.highs.changeColBounds(value, -math.inf, math.inf)
        self.equal(unit["power_output_minimum"], (output, 1), (pieces, -1))
        self.at_most(-at_minimum, (pieces, slopes), (value, -1))

    def least(self):
        self.highs.run()
        status = self.highs.getModelStatus().name
        assert status in ("kOptimal", "kInfeasible"), status
        return self.highs.getObjectiveValue() if status == "kOptimal" else math.inf


def scenario_cases(case):
    scenarios = case["scenarios"]
    renewables = scenarios.get("renewables", {})
    for k in range(len(scenarios.get("demand") or next(iter(renewables.values())))):
        demand = scenarios["demand"][k] if "demand" in scenarios else case["demand"]
        one = case | {"scenarios": None, "demand": demand, "renewable_generators": dict(case["renewable_generators"])}
        for name, rows in renewables.items():
            plant = case["renewable_generators"][name]
            least = np.minimum(plant["power_output_minimum"], rows[k]).tolist()
            one["renewable_generators"][name] = plant | {"power_output_minimum": least, "power_output_maximum": rows[k]}
        if "buses" in case:
            growth = np.divide(demand, case["demand"])
            one["buses"] = {name: {"demand": (growth * bus["demand"]).tolist()} for name, bus in case["buses"].items()}
        yield one


def fuel_cost(case, rows, prices=None):
    """The least cost of a commitment's dispatch, or infinity. Variables: output, ceiling and cost per unit and period.

    With prices of output and of reserve, those two are paid for instead of required.
    """
    if scenarios := case.get("scenarios"):
        return np.average([fuel_cost(one, rows) for one in scenario_cases(case)], weights=scenarios.get("weights"))
    units, periods, lp = list(case["thermal_generators"].values()), case["time_periods"], _Lp()
    energy_price, reserve_price = (0, 0) if prices is None else prices
    costs = np.subtract(reserve_price, energy_price), np.negative(reserve_price), 1
    output, ceiling, dollars = (lp.variables((len(units), periods), cost=cost) for cost in costs)
    at_most = lp.at_most
    counts_tonnes = "emission_price" in case or "emission_cap" in case
    tonnes = lp.variables((len(units) * counts_tonnes, periods), cost=case.get("emission_price", 0))
    of_starts = 0

    for i, (unit, row) in enumerate(zip(units, rows, strict=True)):
        low = unit["power_output_minimum"]
        up, down, first, last = (unit.get(f"ramp_{k}_limit", math.inf) for k in ("up", "down", "startup", "shutdown"))
        initial = unit.get("power_output_t0", math.nan) - low if unit["unit_on_t0"] else 0
        if unit["unit_on_t0"] and not row[0] and (low if math.isnan(initial) else initial + low) > last + 1e-9:
            return math.inf
        for t, on in enumerate(row):
            was_on = row[t - 1] if t else unit["unit_on_t0"]
            # The output above the minimum in the period before is `constant` plus the variable in `before`.
            constant, before = (-low * was_on, output[i, t - 1 : t]) if t else (initial, output[i, :0])
            free = math.inf if case.get("ramp_rule") == "running" and not (on and was_on) else 0
            at_most(free + down - constant - low * on, (before, 1), (output[i, t], -1))
            if on:
                for column in (output[i, t], ceiling[i, t]):
                    lp.highs.changeColBounds(column, low, unit["power_output_maximum"])
                at_most(0, (output[i, t], 1), (ceiling[i, t], -1))
                at_most(free + low + constant + up, (ceiling[i, t], 1), (before, -1))
                at_most(math.inf if was_on else first, (ceiling[i, t], 1))
                at_most(last if t + 1 < periods and not row[t + 1] else math.inf, (ceiling[i, t], 1))
                lp.on_the_curve(unit, "production", output[i, t], dollars[i, t])
            if on and counts_tonnes:
                of_starts += 0 if was_on else unit.get("startup_emission", 0)
                if "quadratic_emission" in unit or "piecewise_emission" in unit:
                    lp.on_the_curve(unit, "emission", output[i, t], tonnes[i, t])
    at_most(case.get("emission_cap", math.inf) - of_starts, (tonnes, 1))
    if prices is None:
        for t in range(periods):
            at_most(-case["reserves"][t], (output[:, t], 1), (ceiling[:, t], -1))
        _balance(lp, case, [(unit.get("bus"), row, 1) for unit, row in zip(units, output, strict=True)])
    return lp.least() + of_starts * case.get("emission_price", 0)


def _balance(lp, case, sources):
    """A source is a bus, a variable for each period, and its sign."""
    periods, hours = case["time_periods"], case.get("period_hours", 1)
    demands = {name: bus["demand"] for name, bus in case.get("buses", {None: case}).items()}
    for plant in case["renewable_generators"].values():
        green = lp.variables(periods, plant["power_output_minimum"], plant["power_output_maximum"])
        sources.append((plant.get("bus"), green, 1))
    for store in case.get("storage", {}).values():
        charge, discharge = (lp.variables(periods, 0, store[f"{way}_limit"]) for way in ("charge", "discharge"))
        sources += [(store.get("bus"), charge, -1), (store.get("bus"), discharge, 1)]
        for t in range(1, periods + 1):
            gain = (
                (charge[:t], hours * store["charge_efficiency"]),
                (discharge[:t], -hours / store["discharge_efficiency"]),
            )
            lowest = max(
                store.get("level_minimum", 0), (t == periods) * store.get("level_end_minimum", store["level_t0"])
            )
            lp.at_most(store["capacity"] - store["level_t0"], *gain)
            lp.at_most(store["level_t0"] - lowest, *((columns, -factor) for columns, factor in gain))
    for bus, demand in demands.items():
        if "lost_load_cost" in case:
            price = hours * np.array(case["lost_load_cost"])
            sources.append((bus, lp.variables(periods, 0, np.maximum(demand, 0), price), 1))
        if "surplus_cost" in case:
            sources.append((bus, lp.variables(periods, 0, math.inf, hours * case["surplus_cost"]), -1))
    for t in range(periods):
        lp.equal(case["demand"][t], *((row[t], sign) for _, row, sign in sources))
        if case.get("lines"):
            _network(lp, case, t, sources)


def _network(lp, case, t, sources):
    """With angles and flows of their own for each outage, so it needs no distribution factors."""
    soft = "overload_cost" in case
    price = case.get("period_hours", 1) * case.get("overload_cost", 0)
    overload = {name: lp.variables(1, 0, math.inf if soft else 0, price) for name in case["lines"]}
    for outage in [None, *case.get("contingencies", [])]:
        angle = {bus: lp.variables(1, -math.inf, math.inf) for bus in case["buses"]}
        balance = {bus: [(row[t], sign) for at, row, sign in sources if at == bus] for bus in case["buses"]}
        for name, line in case["lines"].items():
            if name != outage:
                forth = [(angle[line["from"]], 1 / line["reactance"]), (angle[line["to"]], -1 / line["reactance"])]
                back = [(column, -factor) for column, factor in forth]
                balance[line["from"]] += back
                balance[line["to"]] += forth
                for flow in (forth, back):
                    lp.at_most(
                        line.get("emergency_limit" if outage else "limit", math.inf), *flow, (overload[name], -1)
                    )
        for bus in list(case["buses"])[1:]:
            lp.equal(case["buses"][bus]["demand"][t], *balance[bus])


def commitment_cost(case, rows):
    units = case["thermal_generators"].values()
    return sum(map(switching_cost, units, rows)) + fuel_cost(case, rows)


def optimum(case):
    """The least cost of any commitment, or infinity. Cheap lower bounds spare most of the LPs."""
    units, periods = list(case["thermal_generators"].values()), case["time_periods"]
    every_row = list(product((0, 1), repeat=periods))
    legal = [[row for row in every_row if switching_cost(unit, row) < math.inf] for unit in units]
    hourly = {(t, on): _hour_alone(case, t, on) for t in range(periods) for on in product((0, 1), repeat=len(units))}
    floors = [
        (sum(hourly[key] for key in enumerate(zip(*rows, strict=True))) + sum(map(switching_cost, units, rows)), rows)
        for rows in product(*legal)
    ]
    best = math.inf
    for floor, rows in sorted(floors):
        if floor >= best - 1e-7:
            break
        best = min(best, commitment_cost(case, rows))
    return best


def _hour_alone(case, t, on):
    """Without ramps, a cap or the emissions of starts, and with stores that are never empty or full."""
    if scenarios := case.get("scenarios"):
        return np.average([_hour_alone(one, t, on) for one in scenario_cases(case)], weights=scenarios.get("weights"))
    plants = {
        name: plant | {key: plant[key][t : t + 1] for key in ("power_output_minimum", "power_output_maximum")}
        for name, plant in case["renewable_generators"].items()
    }
    for name, store in case.get("storage", {}).items():
        limits = {"power_output_minimum": -store["charge_limit"], "power_output_maximum": store["discharge_limit"]}
        plants[f"store {name}"] = store | limits
    hour = case | {
        "time_periods": 1,
        "demand": case["demand"][t : t + 1],
        "reserves": case["reserves"][t : t + 1],
        "thermal_generators": {
            name: {key: value for key, value in unit.items() if not key.startswith(("ramp", "startup_"))}
            for name, unit in case["thermal_generators"].items()
        },
        "renewable_generators": plants,
        "storage": {},
    }
    hour.pop("emission_cap", None)
    if "buses" in case:
        hour["buses"] = {name: {"demand": bus["demand"][t : t + 1]} for name, bus in case["buses"].items()}
    if isinstance(case.get("lost_load_cost"), list):
        hour["lost_load_cost"] = case["lost_load_cost"][t]
    return fuel_cost(hour, [[state] for state in on])


@cache
def small_case(seed, ramps=False, twins=False):
    """A random case and its optimum, worked out once for all the tests that use it."""
    data = random_case(seed, ramps=ramps, twins=twins)
    return data, optimum(data)


@cache
def small_corner_case(seed):
    data = corner_case(seed)
    return data, optimum(data)


@cache
def small_parts_case(seed, ramps=False, network=False):
    """Stores weaken the bounds that spare LPs, so it has three periods, and at most one quadratic's many tangents."""
    data = parts_case(seed, periods=3, ramps=ramps, network=network)
    for unit in list(data["thermal_generators"].values())[1:]:
        unit.get("quadratic_production", {})["quadratic"] = 0
    return data, optimum(data)
