"""A solver's settings: read from its signature, and validated by their annotations."""

import inspect
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, get_args, get_origin

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError
from pydantic_core import PydanticSerializationError

from ucbench.errors import InputError, suggestion

REQUIRED = inspect.Parameter.empty
ANY_NAME = "*"  # of a setting that stands for all that are not named
_CONFIG = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)


@dataclass(frozen=True)
class Setting:
    name: str
    annotation: Any
    default: Any
    require: Callable[[Any], object] | None = None  # raises if the value, or the default, cannot work here

    @property
    def help(self) -> str:
        """The plain string in `Annotated[int, "like this"]`."""
        notes = get_args(self.annotation)[1:] if get_origin(self.annotation) is Annotated else ()
        return next((note for note in notes if isinstance(note, str)), "")

    def parse(self, value: Any) -> Any:
        """A value from the command line, a study file or Python, as the annotated type."""
        adapter = self.adapter()
        if isinstance(value, str) and value.lower() == "none":  # neither TOML nor a shell has a None
            return self._first_valid(lambda: adapter.validate_python(None), lambda: adapter.validate_python(value))
        if isinstance(value, str) and self.annotation is Any:
            return self._first_valid(lambda: adapter.validate_json(value), lambda: value)
        if isinstance(value, str):
            return self._first_valid(
                lambda: adapter.validate_python(value), lambda: adapter.validate_json(value), blame=0
            )
        return adapter.validate_python(value)

    def to_json(self, value: Any) -> Any:
        return self.adapter().dump_python(value, mode="json", warnings=False)

    def adapter(self) -> TypeAdapter[Any]:
        try:
            return TypeAdapter(self.annotation, config=_CONFIG)
        except PydanticUserError:  # a model or dataclass brings its own configuration
            return TypeAdapter(self.annotation)

    @staticmethod
    def _first_valid(*readings: Callable[[], Any], blame: int = -1) -> Any:
        errors = []
        for reading in readings:
            try:
                return reading()
            except ValidationError as error:
                errors.append(error)
        raise errors[blame]


def settings_of(function: Callable[..., None]) -> tuple[Setting, ...]:
    parameters = list(inspect.signature(function).parameters.values())
    if not parameters or parameters[0].kind is inspect.Parameter.KEYWORD_ONLY:
        raise TypeError("A solver takes the `ucbench.Run` as its first parameter.")
    settings = []
    for parameter in parameters[1:]:
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise TypeError(f"A solver names each of its settings, so {parameter} is not allowed.")
        annotation = parameter.annotation
        if isinstance(annotation, str):
            annotation = eval(annotation, getattr(inspect.unwrap(function), "__globals__", {}))
        elif annotation is REQUIRED:
            annotation = type(parameter.default) if type(parameter.default) in (bool, int, float, str) else Any
        settings.append(Setting(parameter.name, annotation, parameter.default))
    return tuple(settings)


def spelt_out(settings: Sequence[Setting], names: Iterable[str]) -> list[Setting]:
    """With one for each of the names that only `ANY_NAME` covers."""
    named = {setting.name: setting for setting in settings}
    if wildcard := named.pop(ANY_NAME, None):
        named = {name: replace(wildcard, name=name) for name in names if name.isidentifier() and name != "run"} | named
    return list(named.values())


def parse_settings(solver: str, settings: Sequence[Setting], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings, as the solver's function takes them."""
    known = {setting.name: setting for setting in spelt_out(settings, given)}
    values = {}
    for name, value in given.items():
        if name not in known:
            hint = suggestion(name, known) if known else " It takes none."
            raise InputError(f"Solver {solver!r} has no setting {name!r}.{hint}")
        try:
            values[name] = known[name].parse(value)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Input ").removeprefix("Value error, ")
            raise InputError(f"Setting {solver}.{name}: {reason}, not {value!r}.") from None
    for setting in settings:
        if setting.default is REQUIRED and setting.name not in values:
            raise InputError(f"Solver {solver!r} needs a value: --set {solver}.{setting.name}=VALUE.")
        if setting.require:
            setting.require(values.get(setting.name, setting.default))
    return values


def changed_settings(solver: str, settings: Sequence[Setting], given: Mapping[str, Any]) -> dict[str, Any]:
    """Those given settings that differ from their defaults, as JSON: the form that is hashed and stored."""
    values = parse_settings(solver, settings, given)
    changed = {}
    for setting in spelt_out(settings, given):
        if setting.name in values:
            if not _survives_json(setting, values[setting.name]):
                raise InputError(
                    f"Setting {solver}.{setting.name}: results store settings as JSON, which cannot hold "
                    f"{reprlib.repr(values[setting.name])} as it is. Use finite numbers, text, or lists and dicts of "
                    "them, or annotate the setting's exact type."
                )
            value = setting.to_json(values[setting.name])
            if not _is_default(setting, value):
                changed[setting.name] = value
    return changed


def default_settings(settings: Sequence[Setting]) -> dict[str, Any]:
    """For a paper's table. One that JSON cannot hold is given as text."""
    return {
        setting.name: setting.to_json(setting.default) if _survives_json(setting, setting.default) else _named(setting)
        for setting in settings
        if setting.default is not REQUIRED and setting.name != ANY_NAME
    }


def _named(setting: Setting) -> str:
    """Without an address in memory, which would differ between two commands."""
    return re.sub(" at 0x[0-9a-fA-F]+", "", str(getattr(setting.default, "__name__", setting.default)))[:60]


def _survives_json(setting: Setting, value: Any) -> bool:
    """Whether a worker would get the same value. A tuple may become a list."""
    try:
        return bool(_as_lists(setting.parse(setting.to_json(value))) == _as_lists(value))
    except (PydanticSerializationError, ValueError):
        return False


def _as_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_lists(inner) for key, inner in value.items()}
    return [_as_lists(inner) for inner in value] if isinstance(value, list | tuple) else value


def _is_default(setting: Setting, value: Any) -> bool:
    try:
        return setting.default is not REQUIRED and bool(value == setting.to_json(setting.default))
    except PydanticSerializationError:
        return False
