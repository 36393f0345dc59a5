from halfspace.solver.arrays import Floats, Indices
from halfspace.solver.linalg.cholesky import Cholesky, Scratch
from halfspace.solver.linalg.matrix import SparseMatrix

class DenseTails:
    blocks: int
    tail: Indices
    def __init__(self, matrix: SparseMatrix, candidates: Indices, factor: Cholesky) -> None: ...
    def add_to(self, panel: int, theta: Floats, scratch: Scratch) -> None: ...
