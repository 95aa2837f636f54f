"""Linear and mixed-integer programs in the caller's own units, solved by HiGHS.

HiGHS's tolerances are absolute. So each column states its typical size, rows and weights are scaled to
match, and every answer is held against the unscaled rows before it is believed.

Aims are ranked with no large weights: by complementary slackness, the optimal points are exactly those
that keep each column with a reduced cost at its bound, and each row with a price tight.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model import Fault, Floats, Ints, ProblemError

NO_COLUMN = -1

_MOST_FOR_SIMPLEX = 10_000  # columns; beyond, its many degenerate pivots lose to the interior-point method
_NOISE = 1e-9
_PRICE_TOLERANCE = 1e-7
_INFEASIBLE = 2  # SciPy's status

Term = tuple[Any, Ints]
"""A sparse matrix times these columns; or a factor, or one for each row, times one column for each row."""


class Solution(NamedTuple):
    """An optimum with its proof."""

    values: Floats
    reduced: Floats  # by column: what one more unit of it would add
    prices: Floats  # by row: what one more unit of its limit would add


class Search(NamedTuple):
    """The end of a branch and bound."""

    values: Floats | None  # the best point found
    bound: float  # infinite if there is no point at all


class Program:
    """Changes bind new arrays and never write to old ones, so `copy.copy` gives a program of its own."""

    def __init__(self) -> None:
        self.lower, self.upper, self.unit, self.limit = np.zeros((4, 0))
        self.is_whole, self.is_equation = np.zeros((2, 0), np.bool_)
        self._entries: tuple[tuple[Floats, Ints, Ints], ...] = ()

    @property
    def is_mixed(self) -> bool:
        return bool(np.any(self.is_whole & (self.lower < self.upper)))

    def columns(self, lower: ArrayLike, upper: ArrayLike, unit: ArrayLike, *, whole: bool = False) -> Ints:
        """Adds as many as the longest argument has, and gives their numbers."""
        lower, upper, unit = np.broadcast_arrays(lower, upper, unit)
        added = len(self.lower) + np.arange(len(lower))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.unit, self.is_whole = (
            np.append(self.unit, unit),
            np.append(self.is_whole, [whole] * len(added)) > 0,
        )
        return added

    def require(self, *terms: Term, limit: ArrayLike = 0, equal: bool = False) -> Ints:
        """Adds rows in which the terms come to at most the limit, and gives their numbers."""
        first = len(self.limit)
        for factors, columns in terms:
            if hasattr(factors, "tocoo"):
                matrix = factors.tocoo()
                count, entries = matrix.shape[0], (matrix.data, first + matrix.row, columns[matrix.col])
            else:
                count, rows = len(columns), np.flatnonzero(columns != NO_COLUMN)
                entries = (np.broadcast_to(factors, count)[rows], first + rows, columns[rows])
            self._entries += (entries,)
        self.limit = np.append(self.limit, np.broadcast_to(limit, count))
        self.is_equation = np.append(self.is_equation, np.full(count, equal))
        return first + np.arange(count)

    def limit_sum(self, weights: Floats, limit: float) -> None:
        from scipy.sparse import csr_array

        used = np.flatnonzero(weights)
        self.require((csr_array(weights[None, used]), used), limit=limit)

    def weights(self, *terms: tuple[ArrayLike, Ints]) -> Floats:
        """These weights on these columns, and 0 on all others."""
        weights = np.zeros(len(self.lower))
        for values, columns in terms:
            np.add.at(weights, columns, values)
        return weights

    def fix(self, columns: Ints, values: ArrayLike) -> None:
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        self.lower[columns] = self.upper[columns] = values

    def narrow(self, optimum: Solution) -> None:
        """Keeps only the points that are as good."""
        columns = np.flatnonzero(optimum.reduced)
        bounds = np.where(optimum.reduced > 0, self.lower, self.upper)[columns]
        self.fix(columns, np.where(np.isfinite(bounds), bounds, optimum.values[columns]))
        self.is_equation = self.is_equation | (optimum.prices != 0)

    def minimise(self, weights: Floats) -> Solution | None:
        """None if infeasible. Raises `ArithmeticError` if unbounded, or if HiGHS cannot tell or errs."""
        from scipy.optimize import linprog

        scaled = _Scaled.of(self, weights)
        equal, prices, values = self.is_equation, np.zeros(len(self.limit)), np.zeros(0)
        if len(scaled.used):
            rows, costs = scaled.rows[:, scaled.used], scaled.weights[scaled.used]
            sides = (rows[~equal], scaled.limit[~equal], rows[equal], scaled.limit[equal])
            is_large = np.count_nonzero(self.lower < self.upper) > _MOST_FOR_SIMPLEX
            result = linprog(costs, *sides, scaled.bounds, "highs-ipm" if is_large else "highs-ds")
            if result.status == _INFEASIBLE:
                return None
            if result.status:
                raise ArithmeticError(result.message)
            prices[equal], prices[~equal], values = result.eqlin.marginals, result.ineqlin.marginals, result.x
        reduced = scaled.weights - scaled.rows.T @ prices
        reduced[np.abs(reduced) <= _PRICE_TOLERANCE] = 0
        prices[~equal & (np.abs(prices) <= _PRICE_TOLERANCE)] = 0
        values = self._unscaled(scaled, values)
        self._check(scaled, values / self.unit)
        return Solution(values, reduced * scaled.worth / self.unit, prices * scaled.worth / scaled.row_unit)

    def branch(self, weights: Floats, gap: float, seconds: float) -> Search:
        """Searches until the best point is within `gap` of the bound, or the time is up."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        scaled = _Scaled.of(self, weights)
        least = np.where(self.is_equation, scaled.limit, -np.inf)
        result = milp(
            scaled.weights[scaled.used],
            integrality=self.is_whole[scaled.used],
            bounds=Bounds(*scaled.bounds.T),
            constraints=LinearConstraint(scaled.rows[:, scaled.used], least, scaled.limit),
            options={"time_limit": seconds, "mip_rel_gap": gap / (1 + gap)},
        )
        if result.x is None:
            return Search(None, np.inf if result.status == _INFEASIBLE else -np.inf)
        bound = result.fun if result.mip_dual_bound is None else result.mip_dual_bound
        return Search(self._unscaled(scaled, result.x), bound * scaled.worth)

    def matrix(self) -> Any:
        from scipy.sparse import csr_array

        factors, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        return csr_array((factors.astype(np.float64), (rows, columns)), (len(self.limit), len(self.lower)))

    def _unscaled(self, scaled: "_Scaled", values: Floats) -> Floats:
        """Less HiGHS's rounding noise."""
        everything = np.zeros(len(self.lower))
        everything[scaled.used] = np.where(np.abs(values) > _NOISE, np.round(values, 10), 0)
        return np.clip(everything * self.unit, self.lower, self.upper)

    def _check(self, scaled: "_Scaled", values: Floats) -> None:
        excess = scaled.rows @ values - scaled.limit
        excess = np.where(self.is_equation, np.abs(excess), excess)
        if np.any(excess > 1e-6 * (1 + abs(scaled.rows) @ np.abs(values))):
            raise ArithmeticError("the answer breaks a row by more than rounding error")


class _Scaled(NamedTuple):
    """A program as HiGHS sees it."""

    rows: Any
    limit: Floats
    weights: Floats
    used: Ints  # the columns that are not fixed at 0
    bounds: Floats
    row_unit: Floats
    worth: float  # of one unit of the scaled objective

    @classmethod
    def of(cls, program: Program, weights: Floats) -> "_Scaled":
        rows = (program.matrix() * program.unit).tocoo()
        # A yes-or-no column is multiplied by a whole capacity, beside which the flow would seem negligible.
        sizes, row_unit = np.abs(rows.data) * ~program.is_whole[rows.col], np.zeros(rows.shape[0])
        np.maximum.at(row_unit, rows.row, sizes)
        row_unit[row_unit == 0] = 1
        rows.data /= row_unit[rows.row]
        largest = program.unit.max(initial=0) or 1
        weights = np.pad(weights, (0, len(program.unit) - len(weights))) * (program.unit / largest)
        typical, used = typical_size(weights), np.flatnonzero((program.lower != 0) | (program.upper != 0))
        bounds = np.c_[program.lower, program.upper][used] / program.unit[used, None]
        return cls(
            rows.tocsr(),
            program.limit / row_unit,
            weights / typical,
            used,
            bounds,
            row_unit,
            typical * largest,
        )


def typical_size(weights: Floats) -> float:
    sizes = np.abs(weights[weights != 0])
    return 2.0 ** round(np.log2(np.median(sizes))) if len(sizes) else 1.0


def too_fine() -> ProblemError:
    cause = "the amounts or costs differ too much in size to be solved reliably; round the smallest to 0"
    return ProblemError(Fault("problem", "", "", cause))


def is_within(cost: float, bound: float, gap: float) -> bool:
    """Whether a cost exceeds its lower bound by no more than that share, rounding apart."""
    return cost < np.inf and cost - bound <= (gap + 1e-7) * min(abs(cost), abs(bound)) + 1e-9


def unit_for(largest: float) -> float:
    """1, unless that leaves the largest amount very large or very small."""
    return 2.0 ** round(np.log2(largest / np.clip(largest, 1, 1e5))) if largest else 1.0
