"""Arrow's parser, which is three times as fast as numpy's. It repays its loading only in a long table."""

from collections.abc import Sequence

import numpy as np
import pyarrow
from pyarrow import csv

from app.recordings.recording import Samples


def parsed(
    block: str, separator: str, decimal_mark: str, width: int, read: Sequence[int]
) -> list[Samples] | None:
    """The columns in `read`. None unless each row has `width` cells, and those of them hold a number or nothing."""
    names = [str(index) for index in range(width)]
    wanted = [str(index) for index in read]
    text = block.encode()
    try:
        table = csv.read_csv(
            pyarrow.py_buffer(text),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
            csv.ParseOptions(delimiter=separator, quote_char='"' if '"' in block else False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pyarrow.float64()),
                include_columns=wanted,
                null_values=["", " "] if " " in block else [""],
                decimal_point=decimal_mark,
            ),
        )
    except pyarrow.ArrowException:
        return None
    # A row with no value at all is a blank line and no gap, which only the slower way can tell.
    if all(column.null_count for column in table.columns):
        return None
    return [
        samples_of(column.combine_chunks() if column.num_chunks != 1 else column.chunk(0))
        for column in table.columns
    ]


def samples_of(chunk: pyarrow.Array) -> Samples:
    """Straight from the buffers, since Arrow's own conversion loads pandas wherever that is installed."""
    validity, data = chunk.buffers()
    values = np.frombuffer(data, np.float64, len(chunk))
    if not chunk.null_count:
        return values
    is_present = np.unpackbits(np.frombuffer(validity, np.uint8), count=len(chunk), bitorder="little")
    return np.where(is_present, values, np.nan)
