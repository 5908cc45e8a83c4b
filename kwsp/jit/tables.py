"""Tables of records: structured arrays for compiled code, and lists of objects for the interpreter."""

from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row", covariant=True)
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
# A kernel's annotations must give the number of dimensions of an array that has more than one.
Ints2D = Annotated[Ints, 2]
Ints3D = Annotated[Ints, 3]
Floats2D = Annotated[Floats, 2]
Floats3D = Annotated[Floats, 3]


class Table(Protocol[Row]):
    """Kernels read `rows[index].field`. The code that fills a table uses whole columns, `rows["field"]`."""

    @overload
    def __getitem__(self, key: int, /) -> Row: ...
    @overload
    def __getitem__(self, key: str | slice, /) -> Any: ...
    def __setitem__(self, key: str, column: Any, /) -> None: ...
    def __len__(self) -> int: ...


def table(row: type[Row], length: int) -> Table[Row]:
    """A zeroed table whose fields are the `int`, `float` and `bool` annotations of the class `row`."""
    rows: Any = np.zeros(length, _layout(row))  # type: ignore[arg-type]
    return rows


def table_of(row: type[Row], length: int, **columns: Any) -> Table[Row]:
    """A table with these columns filled in."""
    rows = table(row, length)
    for name, column in columns.items():
        rows[name] = column
    return rows


@cache
def _layout(row: type) -> np.dtype:
    kinds = {int: np.int64, float: np.float64, bool: np.bool_}
    return np.dtype([(name, kinds[kind]) for name, kind in row.__annotations__.items()], align=True)


def sample_of(annotation: Any, dimensions: int = 1) -> Any:
    """An empty value of a type that kernels take, from which the compiler can read that type."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return sample_of(*arguments)
    if origin is Table:
        return table(arguments[0], 0)
    if origin is not None:
        scalar = arguments[-1]
        return np.zeros((0,) * dimensions, get_args(scalar)[0] if get_args(scalar) else scalar)
    if issubclass(annotation, tuple):
        return annotation(*map(sample_of, annotation.__annotations__.values()))
    return annotation()
