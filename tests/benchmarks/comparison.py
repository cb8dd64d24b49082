from typing import NamedTuple


class Comparison(NamedTuple):
    """One piece of work, timed here and in QuantLib in the same run."""

    key: str
    title: str
    # In seconds. With no peer, only ours is shown.
    theirs: float | None
    ours: float
    # The least ratio that is asked for; with no peer, the most seconds.
    target: float
    # How closely the answers agree, and whether the peer's time is scaled from a sample.
    note: str = ""
