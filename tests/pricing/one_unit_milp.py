"""One unit's least loss as a big-M MILP, straight from a case's JSON. It shares no code with ucbench."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.oracle import pieces_of

BIG = 1000


def least_loss(case, prices):
    [unit], periods = case["thermal_generators"].values(), case["time_periods"]
    low, high, was_on = unit["power_output_minimum"], unit["power_output_maximum"], unit["unit_on_t0"]
    up, down, first, last = (unit.get(f"ramp_{k}_limit", BIG) for k in ("up", "down", "startup", "shutdown"))
    lasted, loose = unit["time_up_t0"] + unit["time_down_t0"], BIG * (case.get("ramp_rule") == "running")
    # Each variable is a row of the identity, with one more column for constants, so that sums read as they are meant.
    basis = np.eye(7 * periods + 1)
    (on, start, stop, power, ceiling, fuel, start_cost), one = basis[:-1].reshape(7, periods, -1), basis[-1]
    initial = unit.get("power_output_t0", np.nan) if was_on else 0
    at_minimum, widths, slopes = pieces_of(unit, "production")
    begins, values = low + np.cumsum(widths) - widths, at_minimum + np.cumsum(widths * slopes) - widths * slopes
    lines = list(zip(slopes, values - slopes * begins, strict=True)) or [(0, at_minimum)]

    def state(t):
        return on[t] if t >= 0 else one * (was_on if t >= -max(lasted, 1) else 1 - was_on)

    nonnegative = [one * last - one * np.fmax(initial, low) + BIG * (one - stop[0])] * was_on
    for t in range(periods):
        before = (power[t - 1] if t else one * initial) - low * state(t - 1)
        change = on[t] - state(t - 1) - start[t] + stop[t]
        nonnegative += [change, -change, one - start[t] - stop[t], on[t] - one * unit.get("must_run", 0)]
        nonnegative += [power[t] - low * on[t], ceiling[t] - power[t], high * on[t] - ceiling[t]]
        nonnegative += [before + one * (low + up) + loose * start[t] - ceiling[t]]
        nonnegative += [power[t] - low * on[t] + one * down + loose * stop[t] - before]
        nonnegative += [one * first + BIG * (one - start[t]) - ceiling[t]]
        nonnegative += [one * last + BIG * (one - stop[t]) - ceiling[t - 1]] * (t > 0)
        nonnegative += [fuel[t] - slope * power[t] - intercept * on[t] for slope, intercept in lines]
        nonnegative += [on[later] - start[t] for later in range(t, min(t + unit["time_up_minimum"], periods))]
        nonnegative += [one - on[later] - stop[t] for later in range(t, min(t + unit["time_down_minimum"], periods))]
        if t < unit["time_up_minimum" if was_on else "time_down_minimum"] - lasted:
            nonnegative += [on[t] - one if was_on else -on[t]]
        for stopped in [*range(t), *([-lasted] * (not was_on))]:
            reached = [entry for entry in unit["startup"] if entry["lag"] <= t - stopped] or unit["startup"][:1]
            virgin = stopped == -lasted and not was_on
            exactly = start[t] - sum(on[max(stopped, 0) : t], 0 * one) - (0 if virgin else one - stop[stopped])
            nonnegative += [start_cost[t] - reached[-1]["cost"] * exactly]
    rows = np.array([row for row in nonnegative if not np.isnan(row).any()])
    loss = (fuel + start_cost + unit.get("shutdown_cost", 0) * stop).sum(axis=0)
    loss -= prices[0] @ power + prices[1] @ (ceiling - power)
    lower, upper = np.repeat([[0, 0, 0, 0, 0, -np.inf, 0], [1, 1, 1, *[np.inf] * 4]], periods, axis=1)
    solved = milp(
        loss[:-1],
        integrality=upper == 1,
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(rows[:, :-1], -rows[:, -1]),
        options={"mip_rel_gap": 0, "presolve": False},  # with it, HiGHS has called a worse solution optimal
    )
    return solved.fun if solved.status == 0 else np.inf
