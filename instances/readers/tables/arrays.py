"""NumPy's npy and npz, with SciPy's sparse matrices. Nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings
import zipfile
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy import sparse

from instances.base import spellings
from instances.base.labels import some
from instances.errors import InputError
from instances.readers import limits
from instances.readers.bytes.storage import DAMAGE, check_size, members
from instances.readers.choosing import chosen_part
from instances.readers.tables import durations
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Table, table_of
from instances.readers.understanding import FileReading

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Arrays:
    """The main array, and those of the archive that have a value for each of its rows and that flags name."""

    values: Array | sparse.coo_array[Any, Any]
    columns: dict[str, Array] = field(default_factory=dict)


def read_arrays(file: FileReading, data: bytes, purpose: Purpose) -> Arrays:
    if file.format == "npy":
        return Arrays(_array(file, data))
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(file, sum(part.file_size for part in archive.infolist()), limits.MOST_BYTES, len(data))
        arrays = {name[:-4]: _array(file, archive.read(name)) for name in members(archive)}
    except InputError:
        raise
    except DAMAGE as error:
        file.refuse(f"the archive is damaged or cut short ({error})")
    if {"format", "shape", "data"} <= set(arrays):
        return Arrays(_sparse(file, arrays, data))
    named = {name: values for name, values in arrays.items() if values.ndim == 1 and purpose.matches([name])}
    rest = {name: values for name, values in arrays.items() if name not in named} or named
    if file.role == "groups" and named:
        return Arrays(np.empty((len(next(iter(named.values()))), 0)), named)
    ranks = {name: (spellings.key(name) == file.role, values.ndim == 2) for name, values in rest.items()}
    file.layer = chosen_part(file, ranks, "array")
    return Arrays(rest[file.layer], named)


def array_table(file: FileReading, arrays: Arrays) -> Table:
    """Plain columns go by number, and fields and the archive's other arrays by name."""
    values = arrays.values
    if not isinstance(values, np.ndarray):
        file.refuse("a sparse matrix goes in --distances, --benefits or --graph, with no --columns")
    if values.ndim != 1 and (values.ndim != 2 or values.dtype.names):
        file.refuse(f"expected rows and columns, but the array has shape {values.shape}")
    if max(values.size * len(values.dtype.names or [0]), *values.shape) > limits.MOST_SHEET_CELLS:
        file.refuse(
            f"holds more than {limits.MOST_SHEET_CELLS:,} cells, the limit for a table in this format"
        )
    if values.ndim == 2 and values.shape[1] > limits.MOST_COLUMNS:
        file.refuse(f"has more than {limits.MOST_COLUMNS:,} columns, the limit")
    own = [(name, values[name]) for name in values.dtype.names or ()]
    own = own or [("", column) for column in (values.T if values.ndim == 2 else [values])]
    if uneven := [name for name, column in arrays.columns.items() if len(column) != len(values)]:
        file.refuse(f"{some(uneven)} must have a value for each of the {len(values):,} rows")
    columns = [*own, *arrays.columns.items()]
    rows = zip(*(_cells(file, column) for _, column in columns), strict=True)
    table = table_of(file, [name for name, _ in columns], rows)
    return replace(table, has_header=all(name for name, _ in columns))


def real_matrix(file: FileReading, values: Array) -> Array:
    """Rows × columns of numbers, in the precision that they were saved in."""
    if values.ndim != 2 or not values.size or values.dtype.kind not in "biufm":
        file.refuse(
            f"expected a matrix of real numbers, but the array is {values.dtype} of shape {values.shape}"
        )
    if values.dtype.kind == "m":
        return _seconds(file, values) / durations.unit_in_seconds(file)
    with np.errstate(all="ignore"):
        return values.astype(np.float32 if values.dtype.str[1:] == "f4" else np.float64)


def _array(file: FileReading, data: bytes) -> Array:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of headers that Python 2 wrote
            read_header = (
                npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0
            )
            shape, _, kind = read_header(stream)
            if kind.hasobject:
                file.refuse("holds pickled Python objects, which are never loaded; save numbers or text")
            # Before numpy makes room for what the header declares.
            if not kind.itemsize or not 0 <= math.prod(shape) * kind.itemsize <= len(data) - stream.tell():
                file.refuse(f"declares an array of shape {shape}, but holds less; is the file cut short?")
            if math.prod(shape) > limits.MOST_CELLS:
                file.refuse(f"holds more than {limits.MOST_CELLS:,} cells, the limit")
            return np.asarray(npy.read_array(io.BytesIO(data), allow_pickle=False))
    except InputError:
        raise
    except Exception as error:  # the header is Python source, and fails to parse in many ways
        file.refuse(f"the array is damaged or cut short ({error!r})")


def _sparse(file: FileReading, arrays: dict[str, Array], data: bytes) -> sparse.coo_array[Any, Any]:
    try:
        if (
            arrays["shape"].shape != (2,)
            or not 0 < arrays["shape"].min() <= arrays["shape"].max() <= limits.MOST_NODES
        ):
            file.refuse(f"a sparse matrix needs from 1 to {limits.MOST_NODES:,} rows and columns, the limit")
        matrix: Any = sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # compiled code trusts the indices
        entries = sparse.coo_array(matrix)
    except InputError:
        raise
    except Exception as error:  # scipy meets damage with whatever its code happens to raise
        file.refuse(f"the sparse matrix is damaged ({error!r})")
    values = real_matrix(file, entries.data[None])[0] if entries.nnz else np.empty(0)
    if not (values >= 0).all():
        file.refuse("the sparse matrix holds a negative number or NaN")
    return sparse.coo_array((values, (entries.row, entries.col)), shape=entries.shape)


def _seconds(file: FileReading, values: Array) -> Array:
    if np.datetime_data(values.dtype)[0] not in ("W", "D", "h", "m", "s", "ms", "us", "ns"):
        file.refuse(f"durations of the type {values.dtype} have no length in seconds")
    return np.asarray(values / np.timedelta64(1, "s"))


def _cells(file: FileReading, column: Array) -> list[Any]:
    if column.ndim != 1 or column.dtype.kind not in "biufmSU":
        file.refuse(f"expected numbers or text, but the array holds {column.dtype}")
    if column.dtype.kind == "m":
        return [
            durations.spelled(length) if length == length else None
            for length in _seconds(file, column).tolist()
        ]
    if column.dtype.kind == "S":
        return [text.decode(errors="replace") for text in column.tolist()]
    if column.dtype.kind == "U":  # numpy does not check that its code points exist
        coding = "utf-32-be" if column.dtype.byteorder == ">" else "utf-32-le"
        return [
            column[at : at + 1].tobytes().decode(coding, "replace").rstrip("\0") for at in range(len(column))
        ]
    if column.dtype.kind == "f" and column.dtype.itemsize != 8:  # by way of text, so that 0.1 stays 0.1
        return [float(str(value)) for value in column]
    return list(column.tolist())
