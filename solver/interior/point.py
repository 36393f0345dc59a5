"""A primal-dual point of the standard form, its residuals, and the measures that say how far it has to go.

    A x = b        x + s = u        A'y + z - w = c        x z = s w = mu

`primal` is s followed by x, and `dual` is w followed by z, so that the first `pairs` entries of the two are the
complementary pairs, all positive. The free columns come after those, with z = 0.
"""

import cython

from halfspace.solver.interior.standard_form import StandardForm
from halfspace.solver.linalg.storage import Storage

# A row's residual times its dual is a gap too, which others can cancel in the objectives. Rounding error alone can
# make it large where the duals are, so it counts in part.
HIDDEN_GAP_SHARE = 0.05


class Vectors:
    """A point or a direction. `x` and `z` are views. The steps are the longest that keep a point positive."""

    def __init__(self, form: StandardForm) -> None:
        self.primal = Storage.zero_floats(form.boxed + form.columns)
        self.dual = Storage.zero_floats(form.boxed + form.columns)
        self.x = self.primal[form.boxed :]
        self.z = self.dual[form.boxed :]
        self.y = Storage.zero_floats(form.rows)
        self.primal_step = self.dual_step = 0.0

    def assign(self, other: "Vectors") -> None:
        self.primal[:] = other.primal
        self.dual[:] = other.dual
        self.y[:] = other.y

    def count_close_pairs(self, pairs: int, ratio: float) -> int:
        """Those in which neither is this many times the other."""
        count = 0
        for k in range(pairs):
            count += (self.primal[k] < ratio * self.dual[k]) & (self.dual[k] < ratio * self.primal[k])
        return count


class Residuals:
    """`primal_error`, `dual_error` and `gap` are relative; each row and column is measured against its own terms.

    `infeasibility_share` is what the duals charge for the rows' residuals, over the sum of the products.
    """

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.matrix = form.matrix
        self.pairs = form.boxed + form.bounded
        self.row = Storage.floats(form.rows)
        self.row_scale = Storage.floats(form.rows)
        self.upper = Storage.zero_floats(form.boxed)
        self.column = Storage.zero_floats(form.columns)

    def measure(self, point: Vectors) -> None:
        with cython.nogil:
            self._measure(point)

    def _measure(self, point: Vectors) -> None:
        boxed = self.form.boxed
        for row in range(self.form.rows):
            self.row[row] = self.form.right[row]
            self.row_scale[row] = 1.0
        objective = self.form.constant
        dual_objective = self.form.constant
        dual_error = 0.0
        dual_square = 0.0
        violation = 0.0
        proof = 0.0
        for j in range(self.form.columns):
            x = point.x[j]
            total = 0.0
            scale = 1.0 + abs(self.form.cost[j])
            for entry in range(self.matrix.start[j], self.matrix.start[j + 1]):
                row = self.matrix.index[entry]
                term = self.matrix.value[entry] * x
                self.row[row] -= term
                self.row_scale[row] += abs(term)
                term = self.matrix.value[entry] * point.y[row]
                total += term
                scale += abs(term)
            residual = self.form.cost[j] - total - point.z[j]
            if j < boxed:
                residual += point.dual[j]
                proof -= self.form.upper[j] * max(total, 0.0)
            else:
                violation = max(violation, total if j < self.form.bounded else abs(total))
            self.column[j] = residual
            dual_square += residual * residual
            dual_error = max(dual_error, abs(residual) / scale)
            objective += self.form.cost[j] * x
        primal_error = 0.0
        primal_square = 0.0
        largest = 0.0
        hidden = 0.0
        price = 0.0
        for row in range(self.form.rows):
            primal_square += self.row[row] * self.row[row]
            primal_error = max(primal_error, abs(self.row[row]) / self.row_scale[row])
            dual_objective += self.form.right[row] * point.y[row]
            proof += self.form.right[row] * point.y[row]
            largest = max(largest, abs(point.y[row]))
            price += self.row[row] * point.y[row]
            hidden += abs(self.row[row] * point.y[row])
        upper_error = 0.0
        for j in range(boxed):
            self.upper[j] = self.form.upper[j] - point.x[j] - point.primal[j]
            upper_error = max(upper_error, abs(self.upper[j]) / (1.0 + self.form.upper[j]))
            dual_objective -= self.form.upper[j] * point.dual[j]
        products = 0.0
        for k in range(self.pairs):
            products += point.primal[k] * point.dual[k]
        self.mu = products / max(self.pairs, 1)
        self.objective = objective
        self.dual_objective = dual_objective
        self.primal_norm = primal_square**0.5
        self.dual_norm = dual_square**0.5
        self.primal_error = primal_error + upper_error
        self.dual_error = dual_error
        self.complementarity = products / (1.0 + abs(objective))
        self.gap = max(abs(objective - dual_objective), products, HIDDEN_GAP_SHARE * hidden) / (1.0 + abs(objective))
        self.error = self.primal_error + self.dual_error + self.gap
        self.infeasibility_share = price / max(products, 1e-300)
        self.largest_dual = largest
        self.farkas_value = proof
        self.farkas_violation = violation
