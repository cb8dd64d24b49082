"""The keys of each product and what they hold, as the models declare them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from models.tenors import Tenor

# Between the items of a list in one cell. Neither a decimal mark nor a column separator.
LIST_MARK = "|"


@dataclass(frozen=True)
class Key:
    """What a key, or each item of its list, may hold."""

    number: bool = False
    flag: bool = False
    date: bool = False
    tenor: bool = False
    text: bool = False
    # Free text, such as an id, which no rule may alter.
    exact: bool = False
    many: bool = False
    # A leg, or anything else that a cell can hold only as JSON.
    nested: bool = False


def _types(annotation: Any) -> Iterator[Any]:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _types(inner[0])
    elif origin is Literal:
        yield from map(type, inner)
    elif origin in (Union, UnionType, tuple, list):
        if origin in (tuple, list):
            yield list
        for each in inner:
            yield from _types(each)
    elif annotation not in (NoneType, ...):
        yield origin or annotation


@cache
def keys_of(model: type[BaseModel], legs: bool = True) -> dict[str, Key]:
    """With dotted keys for the legs."""
    keys = {}
    for name, declared in model.model_fields.items():
        types = set(_types(declared.annotation))
        others = types - {float, int, bool, date, Tenor, str, list}
        keys[name] = Key(
            number=bool(types & {float, int}),
            flag=bool in types,
            date=date in types,
            tenor=Tenor in types,
            text=str in types,
            exact=types == {str} and any(hasattr(m, "max_length") for m in declared.metadata),
            many=list in types,
            nested=bool(others),
        )
        for leg in others if legs and list not in types else ():
            if isinstance(leg, type) and issubclass(leg, BaseModel):
                keys |= {f"{name}.{inner}": key for inner, key in keys_of(leg, False).items()}
    return keys
