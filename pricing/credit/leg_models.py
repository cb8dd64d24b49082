"""The ISDA legs as models of the kernel: on a name's curve, or on one quoted spread each."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints
from pricing.credit.isda import Legs, LegValues
from pricing.credit.schedule import PREMIUM_BASIS
from pricing.curves.interpolation import Entries, matrix_of
from pricing.curves.recipes import Curve
from pricing.terms import Model, Terms

_NEWTON_STEPS = 40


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

    @cached_property
    def reads(self) -> csr_array:
        ones = np.ones((2, len(self.legs.owner)))
        entries = [self._by_reading(ones, columns) for columns in self._read]
        return self._matrix(
            [*entries, self._by_contract(np.ones((2, len(self.legs))), self._losses)]
        )

    @abstractmethod
    def log_survival(self, inputs: Floats) -> Floats:
        """At each reading."""

    def values(self, inputs: Floats) -> Floats:
        return (self._at(inputs).values * self._weights(inputs)).ravel()

    def problem(self, inputs: Floats, case: int) -> InputError:
        return InputError("no hazard rate gives this spread: lower it, or the recovery", "spread")

    @property
    def _losses(self) -> Ints:
        return len(self.legs.days) + np.arange(len(self.legs))

    @property
    def _read(self) -> list[Ints]:
        """The inputs that each reading reads."""
        return [self.legs.discounted]

    def _at(self, inputs: Floats) -> LegValues:
        return self.legs.at(np.log(inputs[self.legs.discounted]), self.log_survival(inputs))

    def _weights(self, inputs: Floats) -> Floats:
        return np.array([inputs[self._losses], np.ones(len(self.legs))])

    def _by_reading(self, slopes: Floats, columns: Ints) -> Entries:
        owner = self.legs.owner
        return slopes.ravel(), np.append(owner, owner + len(self.legs)), np.tile(columns, 2)

    def _by_contract(self, slopes: Floats, columns: Ints) -> Entries:
        return slopes.ravel(), np.arange(slopes.size), np.tile(columns, 2)

    def _matrix(self, entries: Sequence[Entries]) -> csr_array:
        return matrix_of(entries, (2 * len(self.legs), self.size))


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

    @cached_property
    def _read(self) -> list[Ints]:
        return [self.legs.discounted, super().size + self.legs.survived]

    def log_survival(self, inputs: Floats) -> Floats:
        return np.log(self._positive(inputs)[self._read[1]])

    def derivatives(self, inputs: Floats) -> csr_array:
        legs, weights = self._at(inputs), self._weights(inputs)[:, self.legs.owner]
        entries = [
            self._by_reading(by_log * weights / self._positive(inputs)[columns], columns)
            for by_log, columns in zip(legs[1:], self._read, strict=True)
        ]
        by_loss = legs.values * np.array([[1], [0]])
        return self._matrix([*entries, self._by_contract(by_loss, self._losses)])

    @staticmethod
    def _positive(inputs: Floats) -> Floats:
        """A certain default leaves a survival too small for floating point."""
        return np.maximum(inputs, np.finfo(float).tiny)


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
        settlement = np.full(len(layout), layout.settlement)
        return self._matrix(
            [
                self._by_reading(by_discount, layout.discounted),
                self._by_contract(undone * self.spreads * layout.accrued, settlement),
                self._by_contract((undone + np.array([[1], [0]])) * legs.values[0], self._losses),
            ]
        )

    @cached_property
    def _elapsed(self) -> Ints:
        return self.legs.days[self.legs.survived] - self.today

    def _by_hazard(self, legs: LegValues) -> Floats:
        return self.legs.by_contract(-legs.by_survival * self._elapsed)
