"""The programme inside HiGHS. Nothing else in the package talks to the solver."""

import highspy
import numpy as np

from kwsp.errors import InputError, KwspError
from kwsp.load_planning.programme import Programme
from kwsp.search.progress import Monitor

# From about this size on, the simplex method crawls through the chain of periods and the interior point method wins.
_ROWS_FOR_INTERIOR_POINT = 1500
_NO_OPTIMUM = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnbounded,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


class StoppedError(KwspError):
    title = "Stopped"
    exit_status = 1

    def __init__(self) -> None:
        super().__init__("Stopped before there was a plan.")


class Solver:
    """A programme loaded into HiGHS, with the bounds now in force. Each run starts from the last basis."""

    def __init__(self, programme: Programme, monitor: Monitor) -> None:
        self.programme = programme
        self.lower, self.upper = programme.lower.copy(), programme.upper.copy()
        # HiGHS's tolerances are absolute, so it is given quantities and money in units that bring them near 1.
        self.unit = _typical_size(np.concatenate([self.lower, self.upper]))
        self._money = _typical_size(programme.profit)
        self._monitor = monitor
        self._columns = programme.column_count
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("allow_unbounded_or_infeasible", True)
        self._has_basis = False

        def interrupt_if_stopped(event: highspy.HighsCallbackEvent) -> None:
            if monitor.stopped:
                event.interrupt()

        self._highs.cbSimplexInterrupt.subscribe(interrupt_if_stopped)
        self._highs.cbIpmInterrupt.subscribe(interrupt_if_stopped)
        if self._highs.passModel(_linear_programme(programme, self.unit, self._money)) == highspy.HighsStatus.kError:
            raise numerical_trouble(self.programme)

    def run(self) -> bool:
        """Whether there is an optimum."""
        is_large = self.programme.matrix.shape[0] >= _ROWS_FOR_INTERIOR_POINT
        if is_large and not self._has_basis and self._run_with("ipm") in _NO_OPTIMUM:
            return False
        # The interior point method's crossover ends on a basis, which this run then only factorises.
        self._has_basis = self._run_with("simplex") == highspy.HighsModelStatus.kOptimal
        return self._has_basis

    def _run_with(self, method: str) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("solver", method)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal and self._monitor.stopped:
            raise StoppedError()
        return status

    def set_bounds(self, variables: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower[variables], self.upper[variables] = lower, upper
        for variable, least, most in zip(variables.tolist(), lower / self.unit, upper / self.unit, strict=True):
            if variable < self._columns:
                self._highs.changeColBounds(variable, least, most)
            else:
                self._highs.changeRowBounds(variable - self._columns, least, most)

    def set_profit(self, profit: np.ndarray) -> None:
        self._highs.changeColsCost(len(profit), np.arange(len(profit), dtype=np.int32), profit / self._money)

    def add_remedy(self, rows: np.ndarray, amounts: np.ndarray) -> None:
        """Add a column that adds these amounts to these rows, at a cost of one."""
        self._highs.addCol(-1.0, 0.0, np.inf, len(rows), (rows - self._columns).astype(np.int32), amounts)

    def scaled_objective(self) -> float:
        """The objective in the solver's own units, in which 1e-7 is as good as zero."""
        return float(self._highs.getObjectiveValue())

    def values(self) -> np.ndarray:
        columns = np.array(self._highs.getSolution().col_value)[: self._columns] * self.unit
        return np.concatenate([columns, self.programme.matrix @ columns])

    def prices(self) -> np.ndarray:
        """For each variable, the profit gained by raising the bound that holds it by one."""
        solution = self._highs.getSolution()
        return np.concatenate([solution.col_dual[: self._columns], solution.row_dual]) * self._money

    def basic_variables(self) -> np.ndarray:
        status, basic = self._highs.getBasicVariables()
        if status == highspy.HighsStatus.kError:
            raise numerical_trouble(self.programme)
        return np.sort(np.where(basic >= 0, basic, self._columns - 1 - basic))


def numerical_trouble(programme: Programme) -> InputError:
    return InputError(
        f'Horizon "{programme.horizon.name}" cannot be solved reliably: its numbers differ too much in size. '
        "Choose units of quantity and money that bring them nearer to 1."
    )


def _typical_size(numbers: np.ndarray) -> float:
    """A power of two, which divides exactly. It leans low, since a huge limit often just means "no limit"."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return float(2.0 ** np.round(np.log2(np.quantile(sizes, 0.25, method="lower")))) if len(sizes) else 1.0


def _linear_programme(programme: Programme, unit: float, money: float) -> highspy.HighsLp:
    columns, matrix = programme.column_count, programme.matrix
    model = highspy.HighsLp()
    model.sense_ = highspy.ObjSense.kMaximize
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = programme.profit / money
    model.col_lower_, model.row_lower_ = np.split(programme.lower / unit, [columns])
    model.col_upper_, model.row_upper_ = np.split(programme.upper / unit, [columns])
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    return model
