"""One source for the compiled and the interpreted path. Importing this package does not import Numba."""

from kwsp.jit.kernel import Kernel
from kwsp.jit.marks import by_reference, copy_row, inlined, jitable, lean_reference, lowest_bit, optional, python_only
from kwsp.jit.tables import Floats, Floats2D, Floats3D, Ints, Ints2D, Ints3D, Singles, Table, table, table_of

__all__ = [
    "Floats", "Floats2D", "Floats3D", "Ints", "Ints2D", "Ints3D", "Kernel", "Singles", "Table",
    "by_reference", "copy_row", "inlined", "jitable", "lean_reference", "lowest_bit", "optional", "python_only",
    "table", "table_of",
]  # fmt: skip
