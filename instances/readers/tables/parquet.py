"""Parquet tables, through the optional pyarrow."""

from __future__ import annotations

import uuid
from typing import Any

import numpy as np

from instances.base import spellings
from instances.errors import InputError
from instances.readers import limits
from instances.readers.bytes.storage import check_size
from instances.readers.tables import durations
from instances.readers.tables.grid import Cells, tidy
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading


def read_parquet(file: FileReading, data: bytes, purpose: Purpose) -> Table:
    try:
        import pyarrow as pa
        import pyarrow.parquet
    except ImportError:
        file.refuse('reading Parquet needs pyarrow: pip install ".[parquet]"')
    try:
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        facts, names = stored.metadata, stored.schema_arrow.names
        if facts.num_rows * facts.num_columns > limits.MOST_CELLS:
            file.refuse(f"holds more than {limits.MOST_CELLS:,} cells, the limit")
        size = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
        check_size(file, size, limits.MOST_BYTES)
        if not facts.num_rows or not names:
            file.refuse("holds no rows of data")
        # pandas stores its index last.
        index = (stored.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(len(names)), key=lambda position: names[position] not in index)
        counted = None if purpose.kind == "edges" else _range_index(index, names, facts.num_rows)
        cells = _cells(file, stored, order, counted and counted[1])
    except InputError:
        raise
    except (
        pa.ArrowException,
        OSError,
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
    ) as error:
        file.refuse(f"the Parquet file is damaged or cut short ({error})")
    titles = ["" if spellings.is_unnamed(names[position]) else tidy(names[position]) for position in order]
    columns = tuple(map(Column, range(len(titles)), titles))
    if counted is None:
        return Table(file, cells, cells.firsts[:-1], columns, True)
    labels = Column(len(columns), counted[0])  # it comes first, but leaves the others their numbers
    file.note(f"column {labels} is the index that pandas left in the metadata")
    return Table(file, cells, cells.firsts[:-1], (labels, *columns), True, index=labels)


def _range_index(index: list[Any], names: list[str], rows: int) -> tuple[str, range] | None:
    """The name and the values of an index that counts, unless it is pandas' default or is out of date."""
    if len(index) != 1 or not isinstance(facts := index[0], dict) or facts.get("kind") != "range":
        return None
    name, values = facts.get("name"), range(facts["start"], facts["stop"], facts["step"])
    if len(values) != rows or name in names or (name is None and values == range(rows)):
        return None
    return "" if name is None else tidy(str(name)), values


def _readable(values: Any) -> Any:
    """The column in a type that casts to the text that it shows. None for lists and geometries."""
    import pyarrow as pa

    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if isinstance(values.type, pa.BaseExtensionType):
        if values.type.extension_name != "arrow.uuid":
            return _readable(values.storage)
        return pa.array(
            [raw and str(uuid.UUID(bytes=raw)) for raw in values.storage.to_pylist()], pa.string()
        )
    if pa.types.is_duration(values.type):
        lengths = values.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
        return pa.array(
            [durations.spelled(time) if time == time else None for time in lengths.tolist()], pa.string()
        )
    return None if pa.types.is_nested(values.type) or "binary" in str(values.type) else values


def _cells(file: FileReading, stored: Any, order: list[int], index: range | None) -> Cells:
    import pyarrow as pa
    import pyarrow.compute as pc

    shape = stored.metadata.num_rows, len(order) + bool(index)
    starts, ends, typed = np.zeros(shape, np.uint32), np.zeros(shape, np.uint32), np.full(shape, np.nan)
    parts, size, row = [], 0, 0
    for batch in stored.iter_batches(2**14):
        rows = slice(row, row := row + batch.num_rows)
        columns = [*map(batch.column, order), *([pa.array(index[rows])] if index else [])]
        for slot, values in enumerate(map(_readable, columns)):
            if values is None:
                continue  # blank, and harmless unless a flag names it
            if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
                # By way of text, a 32-bit 0.1 stays 0.1, and so within a radius of 0.1.
                exact = values if values.type == pa.float64() else values.cast(pa.string()).cast(pa.float64())
                typed[rows, slot] = exact.to_numpy(zero_copy_only=False)
                numbers, is_decimal = typed[rows, slot], pa.types.is_decimal(values.type)
                values = pc.if_else(pa.array(np.isnan(numbers)), None, values.cast(pa.string()))
                if (
                    not is_decimal
                    and (whole := (np.abs(numbers) < 2**53) & (np.trunc(numbers) == numbers)).any()
                ):
                    digits = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
                    values = pc.if_else(
                        pa.array(whole), digits, values
                    )  # an id, which must not become 3.6e+10
            text = pc.utf8_trim_whitespace(values.cast(pa.large_string()).fill_null(""))
            text = pc.replace_substring(text, '"', '""')
            offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset :][: len(text) + 1]
            check_size(file, size + int(offsets[-1]), limits.MOST_BYTES)
            starts[rows, slot], ends[rows, slot] = size + offsets[:-1], size + offsets[1:]
            parts.append(text.buffers()[2].to_pybytes()[: offsets[-1]] if offsets[-1] else b"")
            size += int(offsets[-1])
    if row != shape[0]:
        file.refuse(f"the Parquet file is damaged: it declares {shape[0]:,} rows, but holds {row:,}")
    firsts = np.arange(row + 1, dtype=np.uint32) * np.uint32(shape[1])
    data, lines = b"".join([*parts, b"\n\n"]), range(1, row + 1)
    return Cells(
        data, starts.ravel(), ends.ravel(), firsts, np.diff(firsts), lines=lines, typed=typed.ravel()
    )
