"""Checking a parsed file against its schema, and saying plainly what is wrong."""

import reprlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from ucbench.errors import InputError, suggestion


def whole(value: Any) -> Any:
    """Programs that know only floats write 8 as 8.0, and NumPy has numbers of its own."""
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _name(value: Any) -> Any:
    return str(whole(value)) if type(whole(value)) is int else value


def _bit(value: Any) -> Any:
    return int(value) if isinstance(value, bool | np.bool_) else whole(value)


# Beyond 1e15 a float cannot hold cents, and sums of such numbers can overflow.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=-1e15, lt=1e15)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, lt=1e15)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**9), BeforeValidator(whole)]
Bit = Annotated[int, Field(strict=True, ge=0, le=1), BeforeValidator(_bit)]
Name = Annotated[str, Field(strict=True), BeforeValidator(_name)]  # of a bus or a line, which are often numbered

_NUMBER = TypeAdapter[float](NonNegative, config=ConfigDict(defer_build=True))
_NUMBERS = TypeAdapter(list[NonNegative], config=ConfigDict(defer_build=True))


def _number_or_series(value: Any) -> float | list[float]:
    """A union would report a fault once for each of its forms."""
    return _NUMBERS.validate_python(value) if isinstance(value, list | np.ndarray) else _NUMBER.validate_python(value)


NonNegativeOrSeries = Annotated[float | list[float], PlainValidator(_number_or_series)]

_NAMED_ENTRIES = {"thermal_generators": "unit", "renewable_generators": "renewable", "storage": "store"}
_NAMED_ENTRIES |= {"buses": "bus", "lines": "line"}
_SERIES = {"demand", "reserves", "power_output_minimum", "power_output_maximum", "lost_load_cost"}
_SERIES_BY_NAME = {"commitment": "unit", "power": "unit", "renewable": "unit", "charge": "store", "discharge": "store"}
_SERIES_BY_NAME |= {"unserved": "bus", "surplus": "bus"}


class Schema(BaseModel):
    """A part of a file. A misspelt key is an error, because ignoring it would change the meaning."""

    model_config = ConfigDict(defer_build=True)
    open_to_other_keys: ClassVar[bool] = False

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and not cls.open_to_other_keys:
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise ValueError(f"unknown field {key!r}.{suggestion(str(key), known)}")
        return data


Model = TypeVar("Model")

_adapter: Any = lru_cache(64)(TypeAdapter)


def validate(schema: type[Model], data: Any, source: object) -> Model:
    """`data` as a `schema`, or an `InputError` about its first fault that begins with `source`."""
    try:
        valid: Model = _adapter(schema).validate_python(data)
        return valid
    except ValidationError as error:
        fault = error.errors(include_url=False)[0]
    if fault["type"] == "missing":
        complaint = "is missing"
    elif fault["type"] == "value_error":
        complaint = str(fault["ctx"]["error"])
    else:
        expected = (
            "should be an object of keys and values"
            if fault["type"] in ("model_type", "dataclass_type")
            else fault["msg"]
        )
        complaint = f"{expected.removeprefix('Input ')}, not {reprlib.repr(fault['input'])}"
        complaint = complaint[0].lower() + complaint[1:]
    parts = filter(None, [str(source), ", ".join(_place(fault["loc"])), complaint])
    message = ": ".join(parts)
    raise InputError(message if message.endswith((".", "?")) else f"{message}.")


def require_length(what: str, series: Sequence[float], periods: int) -> None:
    if len(series) != periods:
        raise ValueError(f"{what}: has {len(series)} values, but time_periods is {periods}")


def require_format(data: Any, newest: int, source: object) -> None:
    """Refuse a file from a later release before its contents can be misread."""
    version = data.get("format", 1) if isinstance(data, dict) else 1
    if isinstance(version, int) and version > newest:
        raise InputError(f"{source}: has format {version}, and this ucbench reads up to {newest}. Upgrade it.")


def _place(location: Sequence[int | str]) -> Iterator[str]:
    """A path into a file in the user's terms, counting from 1."""
    if len(location) > 1 and location[0] in _NAMED_ENTRIES:
        yield f"{_NAMED_ENTRIES[str(location[0])]} {location[1]!r}"
        location = location[2:]
    if len(location) > 2 and str(location[0]).endswith("scenarios"):
        yield str(location[0])
        if location[1] == "renewables":
            location = location[1:]
            yield f"renewable {location[1]!r}"
        else:
            yield str(location[1])
        for word, step in zip(("scenario", "period"), location[2:], strict=False):
            yield f"{word} {int(step) + 1}"
        return
    by_period = bool(location) and location[0] in _SERIES | _SERIES_BY_NAME.keys()
    for position, step in enumerate(location):
        if isinstance(step, int):
            yield f"{'period' if by_period else 'entry'} {step + 1}"
        elif position == 1 and location[0] in _SERIES_BY_NAME:
            yield f"{_SERIES_BY_NAME[str(location[0])]} {step!r}"
        else:
            yield step
