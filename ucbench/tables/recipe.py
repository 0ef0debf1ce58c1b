"""A recipe: where each table is, what each field is, and the conventions (docs/recipes.md)."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, PositiveInt, PrivateAttr, field_validator, model_validator

from ucbench.errors import InputError, suggestion
from ucbench.formats.files import read_toml
from ucbench.problem.classic import HotStart
from ucbench.tables.formula import Formula, Span, parse_formula, parse_span
from ucbench.validation import NonNegativeOrSeries, Number, Schema, require_format, validate

RECIPE_FORMAT = 3  # each is written in the lowest format that holds it
UNDECIDED = "?"  # in place of a column

RampConvention = Literal["pglib", "running", "plain"]

UNIT_FIELDS = (
    *("name", "bus", "p_max", "p_min", "constant", "linear", "quadratic", "emission_rate", "min_up", "min_down"),
    *("start_cost", "hot_cost", "cold_cost", "cold_hours", "shutdown_cost", "must_run", "copies"),
    *("status", "signed_hours", "on", "hours_on", "hours_off", "initial_power"),
    *("ramp", "ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown"),
)
HOURLY_FIELDS = ("hour", "demand", "reserve", "reserve_percent", "lost_load_cost")
PART_NUMBERS = ("period_hours", "lost_load_cost", "surplus_cost", "overload_cost", "emission_price", "emission_cap")
PART_TABLES = ("storage", "buses", "lines", "places", "emissions")
_NUMBERED = re.compile(r"(curve_mw|curve_cost|start_lag|start_cost)_[1-9]\d?")
RENEWABLE = re.compile(r"renewable_(min|max): (.+)", re.DOTALL)

_Formula = Annotated[Formula, PlainValidator(parse_formula)]
_Span = Annotated[Span, PlainValidator(parse_span)]
_Listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class Table(Schema):
    file: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    orientation: Literal["rows", "columns"] = "rows"  # where its records are: its units, or its hours
    header: Annotated[list[PositiveInt], _Listed] = []
    rows: _Span | None = None
    columns: _Span | None = None
    where: dict[str, Annotated[list[str | float], _Listed]] = {}
    fields: dict[str, _Formula] = {}

    _remarks: dict[str, str] = PrivateAttr(default_factory=dict)  # for the reader of a written recipe, by field
    _unread: list[str] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _one_span(self) -> Self:
        if self.columns if self.orientation == "rows" else self.rows:
            raise ValueError(f'with orientation = "{self.orientation}", only `{self.orientation}` picks the records')
        return self


class UnitTable(Table):
    @field_validator("fields")
    @classmethod
    def _known(cls, fields: dict[str, Formula]) -> dict[str, Formula]:
        _require_fields(fields, UNIT_FIELDS, _NUMBERED)
        return fields


class HourlyTable(Table):
    add_up: bool = False  # the records of one hour, such as a row for each zone

    @field_validator("fields")
    @classmethod
    def _known(cls, fields: dict[str, Formula]) -> dict[str, Formula]:
        _require_fields(fields, (*HOURLY_FIELDS, "renewable_max: NAME"), RENEWABLE)
        return fields


class LongForm(Schema):
    """The columns of a table with a record for each hour and unit."""

    hour: _Formula
    unit: _Formula
    output: _Formula


class ScheduleTable(Table):
    values: Literal["MW", "on/off"] = "MW"
    empty: Number | None = None  # what an empty cell counts as
    packed: bool = False  # 1100011 is a cell for each digit
    long: LongForm | None = None


class Recipe(Schema):
    format: Literal[1, 2, 3] = 1
    open_questions: int = 0
    name: str | None = None
    reserve: str | None = None
    hot_start: HotStart | None = None
    ramp_rule: RampConvention | None = None
    round_hours: bool = False
    period_hours: Annotated[Number, Field(gt=0)] | None = None
    time_unit: Literal["hour", "period"] | None = None  # of the units' times, costs and ramps; by default the period
    lost_load_cost: NonNegativeOrSeries | None = None
    surplus_cost: Number | None = None
    overload_cost: Number | None = None
    emission_price: Number | None = None
    emission_cap: Number | None = None
    defaults: dict[str, Number] = {}
    units: Annotated[list[UnitTable], _Listed] = []
    hours: Annotated[list[HourlyTable], _Listed] = []
    storage: Annotated[list[Table], _Listed] = []
    buses: Annotated[list[Table], _Listed] = []
    lines: Annotated[list[Table], _Listed] = []
    places: Annotated[list[Table], _Listed] = []  # the bus of each unit, renewable and store
    emissions: Annotated[list[Table], _Listed] = []
    schedule: Annotated[list[ScheduleTable], _Listed] = []

    @field_validator("defaults")
    @classmethod
    def _known(cls, defaults: dict[str, float]) -> dict[str, float]:
        _require_fields(defaults, UNIT_FIELDS[2:], _NUMBERED)
        if defaults.get("copies", 1) < 1:
            raise ValueError("copies should be 1 or more, or units would be dropped unseen")
        return defaults

    @property
    def tables(self) -> list[Table]:
        return [
            *self.units,
            *self.hours,
            *self.schedule,
            *(table for key in PART_TABLES for table in getattr(self, key)),
        ]


def _require_fields(names: Iterable[str], known: tuple[str, ...], family: re.Pattern[str]) -> None:
    for name in names:
        if name not in known and not family.fullmatch(name):
            raise ValueError(f"{name!r} is not one of them.{suggestion(name, known) or ' docs/tables.md lists them.'}")


def read_recipe(path: Path) -> Recipe:
    """Its paths are relative to its own folder."""
    data: Any = read_toml(path)
    require_format(data, RECIPE_FORMAT, path)
    recipe = validate(Recipe, data, path)
    if recipe.open_questions:
        raise InputError(
            f"{path}: still has open questions. Settle those in its comments, then delete the line open_questions."
        )
    for table in recipe.tables:
        table.file = os.path.normpath(path.parent / table.file.replace("\\", os.sep))
    return recipe
