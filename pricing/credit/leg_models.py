"""The ISDA legs as models of the kernel: on a name's curve, or on one quoted spread each."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints, Remembered, sum_by
from pricing.credit.isda import Legs, LegValues
from pricing.credit.schedule import PREMIUM_BASIS
from pricing.curves.interpolation import matrix_of
from pricing.curves.recipes import Curve
from pricing.terms import Model, Terms

_NEWTON_STEPS = 40
_PROTECTION = np.array([[1.0], [0.0]])
_TINY = np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class LegModel(Model):
    """Two cases a contract, per unit of notional: first every protection leg, then every risky
    annuity. The inputs are the discount factors, then each contract's loss given default."""

    legs: Legs
    discount: Curve
    loss: Sequence[Terms]

    @property
    def sums(self) -> Sequence[Terms]:
        days, places = self.legs.days, self._losses
        factors = Terms.ones(len(days)).times(self.discount, days)
        return [factors, *(terms.on_rows(places) for terms in self.loss)]

    @property
    def size(self) -> int:
        return len(self.legs.days) + len(self.legs)

    @property
    def reads(self) -> csr_array:
        return self._pattern[0]

    @abstractmethod
    def log_survival(self, inputs: Floats) -> Floats:
        """At each reading."""

    def values(self, inputs: Floats) -> Floats:
        return (self._at(inputs).values * self._weights(inputs)).ravel()

    def problem(self, inputs: Floats, case: int) -> InputError:
        return InputError("no hazard rate gives this spread: lower it, or the recovery", "spread")

    @property
    def _each(self) -> Ints:
        return np.arange(len(self.legs))

    @property
    def _losses(self) -> Ints:
        return len(self.legs.days) + self._each

    @property
    @abstractmethod
    def _read(self) -> list[tuple[Ints, Ints]]:
        """Where the derivatives lie, in batches: the contract of each, and its input."""

    @cached_property
    def _pattern(self) -> tuple[csr_array, Ints]:
        """The cases' inputs, and the place there of each derivative. No level changes them."""
        count, size = len(self.legs), self.size
        owner, column = (np.concatenate(each) for each in zip(*self._read, strict=True))
        cells = np.append(owner, owner + count) * size + np.tile(column, 2)
        cells, place = np.unique(cells, return_inverse=True)
        ones = np.ones(len(cells)), *np.divmod(cells, size)
        return matrix_of([ones], (2 * count, size)), place

    def _matrix(self, *slopes: Floats) -> csr_array:
        """From a batch for each of `_read`, with a row a leg."""
        pattern, place = self._pattern
        data = sum_by(place, np.hstack(slopes).ravel(), pattern.nnz)
        return csr_array((data, pattern.indices, pattern.indptr), pattern.shape)

    @cached_property
    def _at(self) -> Remembered[LegValues]:
        return Remembered(self._legs_at)

    def _legs_at(self, inputs: Floats) -> LegValues:
        return self.legs.at(np.log(inputs[self.legs.discounted]), self.log_survival(inputs))

    def _weights(self, inputs: Floats) -> Floats:
        return np.array([inputs[self._losses], np.ones(len(self.legs))])


@dataclass(frozen=True, eq=False)
class OnCurve(LegModel):
    """The survival probabilities follow the other inputs."""

    survival: Curve

    @property
    def sums(self) -> Sequence[Terms]:
        days = self.legs.days
        survivals = Terms(super().size + np.arange(len(days)), np.ones(len(days)))
        return [*super().sums, survivals.times(self.survival, days)]

    @property
    def size(self) -> int:
        return super().size + len(self.legs.days)

    @property
    def _read(self) -> list[tuple[Ints, Ints]]:
        owner, survived = self.legs.owner, super().size + self.legs.survived
        return [(owner, self.legs.discounted), (owner, survived), (self._each, self._losses)]

    def log_survival(self, inputs: Floats) -> Floats:
        return np.log(self._survivals(inputs))[self.legs.survived]

    def derivatives(self, inputs: Floats) -> csr_array:
        legs, weights = self._at(inputs), self._weights(inputs).take(self.legs.owner, axis=1)
        return self._matrix(
            legs.by_discount * weights / inputs[self.legs.discounted],
            legs.by_survival * weights / self._survivals(inputs)[self.legs.survived],
            legs.values * _PROTECTION,
        )

    def scenarios(self, inputs: Floats) -> Floats:
        layout, survivals = self.legs, np.log(self._survivals(inputs))
        legs = layout.at(np.log(inputs)[layout.discounted].T, survivals[layout.survived].T)
        return np.vstack([legs.values[0].T * inputs[self._losses], legs.values[1].T])

    def _survivals(self, inputs: Floats) -> Floats:
        """A certain default leaves one too small for floating point."""
        return np.maximum(inputs[-len(self.legs.days) :], _TINY)


@dataclass(frozen=True, eq=False)
class OnSpread(LegModel):
    """Each contract has the one flat hazard rate at which its spread is par. That rate is solved
    again as the discount factors move, as the standard converter does."""

    spreads: Floats
    today: int

    def log_survival(self, inputs: Floats) -> Floats:
        owner, loss = self.legs.owner, inputs[self._losses]
        log_discount, hazards = np.log(inputs[self.legs.discounted]), self.spreads / loss
        hazards = hazards / PREMIUM_BASIS
        for _ in range(_NEWTON_STEPS):
            legs = self.legs.at(log_discount, -hazards[owner] * self._elapsed)
            annuity = legs.values[1] - self.legs.accrued * inputs[self.legs.settlement]
            # The par spread is nearly a straight line in the hazard rate.
            par, slopes = loss * legs.values[0] / annuity, self._by_hazard(legs)
            steps = (par - self.spreads) * annuity / (loss * slopes[0] - par * slopes[1])
            hazards = hazards - steps
            if not (moving := np.abs(steps) > 1e-8 * np.abs(hazards) + 1e-20).any():
                break
        hazards[moving | (hazards < 0)] = np.nan
        return np.asarray(-hazards[owner] * self._elapsed)

    def derivatives(self, inputs: Floats) -> csr_array:
        layout, legs, weights = self.legs, self._at(inputs), self._weights(inputs)
        owner, by_hazard = layout.owner, self._by_hazard(legs) * weights
        # What each leg gives back as the hazard rate moves to undo a change in the quote's value.
        undone = -by_hazard / (by_hazard[0] - self.spreads * by_hazard[1])
        direct = legs.by_discount * weights[:, owner] / inputs[layout.discounted]
        by_discount = direct + undone[:, owner] * (direct[0] - self.spreads[owner] * direct[1])
        by_settlement = undone * self.spreads * layout.accrued
        return self._matrix(by_discount, by_settlement, (undone + _PROTECTION) * legs.values[0])

    @property
    def _read(self) -> list[tuple[Ints, Ints]]:
        legs, each = self.legs, self._each
        settlement = np.full(len(legs), legs.settlement)
        return [(legs.owner, legs.discounted), (each, settlement), (each, self._losses)]

    @cached_property
    def _elapsed(self) -> Ints:
        return self.legs.days[self.legs.survived] - self.today

    def _by_hazard(self, legs: LegValues) -> Floats:
        return self.legs.by_contract(-legs.by_survival * self._elapsed)
