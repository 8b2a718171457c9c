"""An input is declared once. The form, the workbook, the project file and `--set` all read that declaration."""

from __future__ import annotations

import types
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from hydrodesk.core.numbers import keep
from hydrodesk.core.problems import HydroDeskError, Problem
from hydrodesk.core.units import Kind

Shape = Literal["number", "integer", "flag", "text", "choice", "numbers", "names", "table"]
MOST_INTEGER = 10**15 - 1  # The largest whole number that a spreadsheet cell keeps exactly.


@dataclass(frozen=True)
class _Extras:
    unit: str = ""
    group: str = ""
    advanced: bool = False
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    choices: Mapping[Any, str] = field(default_factory=dict)
    series: tuple[Kind, ...] = ()
    reservoir: bool = False
    names_from: tuple[str, ...] = ()
    blank: str = ""
    bounds: Mapping[str, float] = field(default_factory=dict)


def declare(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    group: str = "",
    advanced: bool = False,
    when: Mapping[str, Sequence[Any]] | None = None,
    choices: Mapping[Any, str] | None = None,
    series: Sequence[Kind] = (),
    reservoir: bool = False,
    names_from: Sequence[str] = (),
    blank: str = "",
    **bounds: float,
) -> Any:
    """Declare a field of an `Inputs` model. Every field has a default, so an empty form or a new row is valid.

    group, advanced: the heading it stands under, and whether it is folded away.
    when: the field applies only while each named top-level field has one of the listed values.
    choices: a label for each value of a `Literal`.
    series, reservoir: the text, or each of a tuple of texts, names a project series of these kinds, or a reservoir.
    names_from: the text names a row, by its `name`, of one of these tables in the same study.
    blank: what leaving the field empty means, such as "no limit".
    bounds: `gt`, `ge`, `lt` and `le`; for a tuple of numbers they hold for each.
    """
    conditions = {key: tuple(values) for key, values in (when or {}).items()}
    extras = _Extras(
        unit, group, advanced, conditions, choices or {}, tuple(series), reservoir, tuple(names_from), blank, bounds
    )
    info = Field(default=default, title=label, description=help)
    info.metadata.append(extras)
    return info


@dataclass(frozen=True, kw_only=True)
class Spec(_Extras):
    """A declaration, as forms and files read it. `row` is the model of a table's rows."""

    key: str
    label: str
    help: str
    shape: Shape
    optional: bool
    default: Any
    row: type[Inputs] | None = None

    def applies(self, inputs: Inputs) -> bool:
        """Whether this field, or this column of a table, is in use given the study's top-level `inputs`."""
        return all(getattr(inputs, key) in values for key, values in self.when.items())

    @property
    def range_text(self) -> str:
        """The allowed range in words, such as "at least 0 and below 100"."""
        words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
        return " and ".join(f"{word} {self.bounds[key]:.12g}" for key, word in words.items() if key in self.bounds)

    def allows(self, number: float) -> bool:
        low, high = self.bounds.get("ge", number), self.bounds.get("le", number)
        return low <= number <= high and self.bounds.get("gt", -1e999) < number < self.bounds.get("lt", 1e999)


Reference = tuple[Spec, str, tuple[str, int | None, str]]


class Inputs(BaseModel):
    """The base of every study's inputs, and of the rows of its tables.

    A field is a `float`, `int`, `bool`, `str` or `Literal`, an optional number, a tuple of numbers, a tuple of names,
    or (at the top level only) a table: a tuple of another `Inputs`. A model checks each value on its own. Rules
    between values belong to the study, so that a half-edited form can still be saved.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True)

    @field_validator("*")
    @classmethod
    def _settle(cls, value: Any, info: Any) -> Any:
        spec = specs(cls)[info.field_name]
        if isinstance(value, str) and spec.shape == "text":
            return value.strip()
        if value is None or spec.shape not in ("number", "integer", "numbers"):
            return value
        numbers = [keep(n) if isinstance(n, float) else n for n in (value if spec.shape == "numbers" else [value])]
        for number in numbers:
            if isinstance(number, int) and abs(number) > MOST_INTEGER:
                raise ValueError("the number is too large|Enter at most 15 digits")
            if not spec.allows(number):
                wanted = f"{spec.range_text} {spec.unit}".strip()
                raise ValueError(f"{number:.12g} is out of range|Enter a value that is {wanted}")
        return tuple(numbers) if spec.shape == "numbers" else numbers[0]

    @classmethod
    def build(cls, values: Mapping[str, Any]) -> Self:
        """Validate `values`, raising every fault together as a `HydroDeskError`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise HydroDeskError(*(_worded(cls, fault) for fault in error.errors())) from None

    def changed(self, **values: Any) -> Self:
        """A validated copy with some values replaced."""
        return self.build({**dict(self), **values})

    @classmethod
    def problem(cls, key: str, found: str, remedy: str = "", row: int | None = None, column: str = "") -> Problem:
        """A problem placed at a field, or at a row (from 0) and column of a table, under the labels the user sees."""
        spec = specs(cls)[key]
        place = [spec.label]
        if row is not None:
            place.append(f"row {row + 1}" if spec.row else f"value {row + 1}")
        if spec.row and column:
            place.append(specs(spec.row)[column].label if column in specs(spec.row) else column)
        return Problem(", ".join(place), found, remedy, key, row, column)


def specs(model: type[Inputs]) -> dict[str, Spec]:
    """The model's declarations by key, in their order."""
    return _read_specs(model)


@cache
def _read_specs(model: type[Inputs]) -> dict[str, Spec]:
    found = {}
    for key, info in model.model_fields.items():
        extras = next(item for item in info.metadata if isinstance(item, _Extras))
        annotation: Any = info.annotation
        optional = get_origin(annotation) in (Union, types.UnionType)
        if optional:
            annotation = next(option for option in get_args(annotation) if option is not type(None))
        shape, row = _shape(annotation)
        options = get_args(annotation) if shape == "choice" else ()
        choices = {option: extras.choices.get(option, str(option).capitalize()) for option in options}
        found[key] = Spec(
            **{**vars(extras), "choices": choices},
            key=key,
            label=info.title or key,
            help=info.description or "",
            shape=shape,
            optional=optional,
            default=info.default,
            row=row,
        )
    return found


@lru_cache(maxsize=64)
def references(inputs: Inputs) -> tuple[Reference, ...]:
    """Every series or reservoir that the inputs in use name: its declaration, the name, and (field, row, column)."""
    return tuple(_references(inputs))


def _references(inputs: Inputs) -> Iterator[Reference]:
    for spec in specs(type(inputs)).values():
        if not spec.applies(inputs):
            continue
        value = getattr(inputs, spec.key)
        cells: list[tuple[Spec, Any, int | None, str]] = [(spec, value, None, "")]
        if spec.row:
            columns = [column for column in specs(spec.row).values() if column.applies(inputs)]
            cells = [(c, getattr(row, c.key), index, c.key) for index, row in enumerate(value) for c in columns]
        for declared, named, index, column in cells:
            if declared.series or declared.reservoir:
                for name in filter(None, named if declared.shape == "names" else [named]):
                    yield declared, name, (spec.key, index, column)


def with_renamed(inputs: Inputs, old: str, new: str, *, reservoir: bool = False) -> Inputs:
    """The inputs with every mention of a series, or of a reservoir, under its new name."""
    values = dict(inputs)
    for key, spec in specs(type(inputs)).items():
        if spec.row:
            values[key] = tuple(with_renamed(row, old, new, reservoir=reservoir) for row in values[key])
        elif spec.reservoir if reservoir else spec.series:
            if spec.shape == "names":
                values[key] = tuple(new if name == old else name for name in values[key])
            elif values[key] == old:
                values[key] = new
    return inputs.build(values)


def _shape(annotation: Any) -> tuple[Shape, type[Inputs] | None]:
    if get_origin(annotation) is Literal:
        return "choice", None
    if get_origin(annotation) is tuple:
        item = get_args(annotation)[0]
        return ("table", item) if issubclass(item, Inputs) else ("names" if item is str else "numbers", None)
    plain: dict[Any, Shape] = {float: "number", int: "integer", bool: "flag", str: "text"}
    return plain[annotation], None


def _worded(model: type[Inputs], fault: Any) -> Problem:
    key, *rest = fault["loc"] or ("",)
    if key not in specs(model):
        return Problem(str(key), "there is no such input", f"The inputs are: {', '.join(specs(model))}")
    row = rest[0] if rest and isinstance(rest[0], int) else None
    column = str(rest[1]) if len(rest) > 1 else ""
    spec = specs(model)[key]
    if spec.row and column in specs(spec.row):
        spec = specs(spec.row)[column]
    found, remedy = f'"{fault["input"]}" cannot be used here', expected_text(spec)
    if fault["type"] == "value_error":
        found, _, remedy = str(fault["ctx"]["error"]).partition("|")
    elif fault["type"] == "extra_forbidden":
        found, remedy = "there is no such column", ""
    elif fault["input"] is None:
        found = "the value is missing"
    return model.problem(key, found, remedy, row, column)


def expected_text(spec: Spec) -> str:
    """What to enter in this field, as a remedy."""
    if spec.shape == "choice":
        return f"Choose one of: {'; '.join(spec.choices.values())}"
    wanted = {
        "number": "a number",
        "integer": "a whole number",
        "flag": "yes or no",
        "text": "text",
        "numbers": "numbers separated by semicolons",
        "names": "names separated by semicolons",
        "table": "a table of rows",
    }[spec.shape]
    return f"Enter {wanted}{f', {spec.range_text}' if spec.bounds else ''}"
