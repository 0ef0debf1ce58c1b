"""The input file of UnitCommitment.jl, versions 0.2 to 0.4, with the defaults that its documentation gives."""

from math import inf
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from ucbench.validation import Count, NonNegative, Number, Schema

NO_LIMIT = 1e8  # MW: what UnitCommitment.jl itself puts for a line without one


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


# One value stands for all periods.
Series = Annotated[list[Number], BeforeValidator(_listed)]
Flags = Annotated[list[StrictBool], BeforeValidator(_listed)]
Limit = Annotated[float, Field(strict=True, ge=0)]


class Part(Schema):
    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, data: Any) -> Any:
        return {key: value for key, value in data.items() if value is not None} if isinstance(data, dict) else data


class Parameters(Part):
    version: str | float = Field("0.2", alias="Version")
    hours: NonNegative | None = Field(None, alias="Time horizon (h)")
    hours_as_in_0_2: NonNegative | None = Field(None, alias="Time (h)")
    minutes: NonNegative | None = Field(None, alias="Time horizon (min)")
    step: Count = Field(60, alias="Time step (min)")
    balance_penalty: Series = Field([1000.0], alias="Power balance penalty ($/MW)", min_length=1)
    reserve_penalty: Series = Field([-1.0], alias="Reserve shortfall penalty ($/MW)")
    flexiramp_penalty: Any = Field(None, alias="Flexiramp penalty ($/MW)")
    scenario: Any = Field(None, alias="Scenario name")
    weight: Any = Field(None, alias="Scenario weight")


class Bus(Part):
    load: Series = Field(alias="Load (MW)")


class Thermal(Part):
    bus: str = Field(alias="Bus")
    kind: str = Field("Thermal", alias="Type")
    curve_mw: list[Series] = Field(alias="Production cost curve (MW)", min_length=1)
    curve_cost: list[Series] = Field(alias="Production cost curve ($)")
    start_costs: list[NonNegative] = Field([0.0], alias="Startup costs ($)")
    start_delays: list[NonNegative] = Field([1.0], alias="Startup delays (h)")
    min_up: NonNegative = Field(1.0, alias="Minimum uptime (h)")
    min_down: NonNegative = Field(1.0, alias="Minimum downtime (h)")
    ramp_up: Limit = Field(inf, alias="Ramp up limit (MW)")
    ramp_down: Limit = Field(inf, alias="Ramp down limit (MW)")
    ramp_startup: Limit = Field(inf, alias="Startup limit (MW)")
    ramp_shutdown: Limit = Field(inf, alias="Shutdown limit (MW)")
    status: Number = Field(alias="Initial status (h)")
    initial_power: NonNegative = Field(alias="Initial power (MW)")
    must_run: Flags = Field([False], alias="Must run?")
    commitment: list[StrictBool | None] = Field([None], alias="Commitment status")
    eligibility: list[str] = Field([], alias="Reserve eligibility")
    gives_reserve_in_0_2: Flags = Field([True], alias="Provides spinning reserves?")
    gives_flexiramp: Any = Field(None, alias="Provides flexible capacity?")


class Profiled(Part):
    bus: str = Field(alias="Bus")
    kind: str = Field(alias="Type")
    cost: Series = Field(alias="Cost ($/MW)")
    least: Series = Field([0.0], alias="Minimum power (MW)")
    most: Series = Field(alias="Maximum power (MW)")


class Reserve(Part):
    kind: str = Field(alias="Type")
    amount: Series = Field(alias="Amount (MW)")
    penalty: Series = Field([-1.0], alias="Shortfall penalty ($/MW)")


class OldReserves(Part):
    """Before version 0.3."""

    spinning: Series = Field([0.0], alias="Spinning (MW)")
    up: Series = Field([0.0], alias="Up-flexiramp (MW)")
    down: Series = Field([0.0], alias="Down-flexiramp (MW)")


class StorageUnit(Part):
    bus: str = Field(alias="Bus")
    lowest: Series = Field([0.0], alias="Minimum level (MWh)")
    highest: Series = Field(alias="Maximum level (MWh)")
    both_at_once: Flags = Field([True], alias="Allow simultaneous charging and discharging")
    charge_cost: Series = Field([0.0], alias="Charge cost ($/MW)")
    discharge_cost: Series = Field([0.0], alias="Discharge cost ($/MW)")
    charge_efficiency: Series = Field([1.0], alias="Charge efficiency")
    discharge_efficiency: Series = Field([1.0], alias="Discharge efficiency")
    loss: Series = Field([0.0], alias="Loss factor")
    least_charge: Series = Field([0.0], alias="Minimum charge rate (MW)")
    most_charge: Series = Field(alias="Maximum charge rate (MW)")
    least_discharge: Series = Field([0.0], alias="Minimum discharge rate (MW)")
    most_discharge: Series = Field(alias="Maximum discharge rate (MW)")
    initial: Number = Field(0.0, alias="Initial level (MWh)")
    lowest_at_the_end: Number | None = Field(None, alias="Last period minimum level (MWh)")
    highest_at_the_end: Number | None = Field(None, alias="Last period maximum level (MWh)")


class LineLimits(Part):
    open_to_other_keys = True  # unless some line has a limit, nothing else about them matters

    normal: Series = Field([], alias="Normal flow limit (MW)")
    emergency: Series = Field([], alias="Emergency flow limit (MW)")
    penalty: Series = Field([5000.0], alias="Flow limit penalty ($/MW)", min_length=1)


class Line(LineLimits):
    open_to_other_keys = False

    start: str = Field(alias="Source bus")
    end: str = Field(alias="Target bus")
    susceptance: Number = Field(alias="Susceptance (S)")
    reactance: Any = Field(None, alias="Reactance (ohms)")  # which UnitCommitment.jl does not use either

    @model_validator(mode="after")
    def _conducts(self) -> Self:
        if not self.susceptance:
            raise ValueError("its susceptance is 0. Take it out")
        return self


class Contingency(Part):
    lines: list[str] = Field([], alias="Affected lines")
    units: list[str] = Field([], alias="Affected units")
    generators: list[str] = Field([], alias="Affected generators")


class Instance(Part):
    source: Any = Field(None, alias="SOURCE")
    licence: Any = Field(None, alias="LICENSE")
    parameters: Parameters = Field(alias="Parameters")
    buses: dict[str, Bus] = Field(alias="Buses")
    generators: dict[str, dict[str, Any]] = Field(alias="Generators")
    reserves: dict[str, Any] = Field({}, alias="Reserves")
    lines: dict[str, LineLimits] = Field({}, alias="Transmission lines")
    contingencies: dict[str, Contingency] = Field({}, alias="Contingencies")
    storage: dict[str, StorageUnit] = Field({}, alias="Storage units")
    price_sensitive: dict[str, Any] = Field({}, alias="Price-sensitive loads")
