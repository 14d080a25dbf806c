"""The most that the reader takes on. Each limit is checked before the memory is asked for."""

from app.errors import TooLarge

MAX_FILE_BYTES = 2_000_000_000
MAX_FILES = 256
MAX_CHANNELS = 2048
MAX_VALUES = 150_000_000  # over all channels, gaps included: 1.2 GB as float64
MAX_UNPACKED_BYTES = 1_000_000_000  # a workbook or a MAT-file once it is decompressed
MAX_SHEET_CELLS = 20_000_000
MAX_LINE_CHARACTERS = 1_000_000
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 1_000_000.0


def check_size(channels: int, values: float) -> None:
    if channels > MAX_CHANNELS:
        raise TooLarge(
            f"It has {channels:,} channels, and the limit is {MAX_CHANNELS:,}. "
            "Export only the channels you need, with a row for each sample."
        )
    if values > MAX_VALUES:
        raise TooLarge(f"It holds more than {MAX_VALUES:,} values. Export fewer channels or a shorter part.")


def check_unpacked(size_bytes: int) -> None:
    if size_bytes > MAX_UNPACKED_BYTES:
        raise TooLarge(
            f"It unpacks to more than {MAX_UNPACKED_BYTES // 10**6:,} MB. "
            "Save fewer channels or a shorter part."
        )
