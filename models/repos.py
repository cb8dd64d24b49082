"""A broker's repos and other term trades."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from models.base import Value
from models.regulation import COLON, Code, Hyphenated, Label, Listing
from models.tenors import Day
from models.trades import MAX_NOTIONAL, Notional

RepoKind = Literal["repo", "forward", "securities-loan", "liquidity", "other"]


class Repo(Value):
    id: Label = ""
    kind: Annotated[RepoKind, Hyphenated] = "repo"
    client: Annotated[Label, Field(min_length=1)]
    # The clients of one financial group count as one.
    group: Label = ""
    issuer: Label = ""
    instrument: Label = ""
    category: Annotated[Label, Hyphenated]
    currency: Code = COLON
    # The traded value, gross.
    value: Notional
    settlement: Day


class RepoList(Listing):
    KIND: ClassVar[str] = "repos"
    ROW: ClassVar[type[Value]] = Repo
    MOST: ClassVar[int] = 20_000

    rows: tuple[Repo, ...] = ()
    # Last month's base capital, in colones.
    capital: Annotated[float, Field(ge=1, le=MAX_NOTIONAL)] | None = None
