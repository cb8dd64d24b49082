"""The base of every model: immutable, strict about keys, and clear when it refuses."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from models.errors import InputError

_Entry = TypeVar("_Entry")


class Value(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        # Most runs use few of the products, and building every validator slows the start.
        defer_build=True,
    )

    @classmethod
    def of(cls, terms: Mapping[str, Any]) -> Self:
        """Build from plain data, raising `InputError` with the key at fault."""
        try:
            return cls.model_validate(terms)
        except ValidationError as error:
            first, *others = map(_explain, error.errors())
            reason = "; ".join([first.reason, *map(str, others)])
            raise InputError(reason, first.field) from None

    def terms(self) -> dict[str, Any]:
        """The plain data that `of` reads back. Defaults are left out."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def but(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        return self.of({**dict(self), **changes})


def _explain(error: ErrorDetails) -> InputError:
    field = ".".join(str(part) for part in error["loc"]) or None
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.reason, ".".join(filter(None, [field, cause.field])) or None)
    given = repr(error["input"])[:40]
    match error["type"]:
        case "missing":
            return InputError("is required", field)
        case "extra_forbidden":
            return InputError("is not a known key", field)
        case "float_parsing" | "float_type" | "finite_number":
            return InputError(f"{given} is not a number", field)
        case _:
            return InputError(f"{error['msg'].removeprefix('Input ')}, not {given}", field)


def look_up(table: Mapping[str, _Entry], name: str, what: str, field: str | None = None) -> _Entry:
    """An entry of `table`, or an error that offers the nearest names."""
    if name in table:
        return table[name]
    near = get_close_matches(name, list(table), n=3)
    hint = f"Did you mean {' or '.join(near)}?" if near else f"Known: {', '.join(table)}"
    raise InputError(f"unknown {what} {name[:40]!r}. {hint}", field)


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def currency_code(text: str) -> str:
    """The desk says UF where the standard code is CLF."""
    code = text.strip().upper()
    return "CLF" if code == "UF" else code


def _currency(value: object) -> object:
    return currency_code(value) if isinstance(value, str) else value


Upper = BeforeValidator(_upper)
Lower = BeforeValidator(_lower)
Name = Annotated[str, Upper]
Currency = Annotated[str, BeforeValidator(_currency)]
