"""BITalino's frames. With no sync byte, only a 4-bit CRC and a 4-bit sequence number show where one is."""

from itertools import pairwise

FRAME_BYTES = (3, 4, 6, 7, 8, 8)  # for 1 to 6 channels
CHANNEL_BITS = (10, 10, 10, 10, 6, 6)
SEQUENCE_MODULUS = 16
FRAMES_TO_LOCK = 4  # random bytes pass as this many consecutive frames once in 16^7 tries
POLYNOMIAL = 0b10011  # x^4 + x + 1


def _remainder(number: int) -> int:
    for shift in range(number.bit_length() - 5, -1, -1):
        if number >> (shift + 4):
            number ^= POLYNOMIAL << shift
    return number


REMAINDERS = bytes(map(_remainder, range(16 * 256)))


def decode_frame(frame: bytes, channels: int) -> tuple[int, list[int]] | None:
    """The sequence number and each channel's count, or None if the CRC is wrong."""
    crc = 0
    for byte in frame[:-1]:
        crc = REMAINDERS[crc << 8 | byte]
    if REMAINDERS[crc << 8 | frame[-1] & 0xF0] != frame[-1] & 0x0F:
        return None
    number, shift = int.from_bytes(frame, "little"), len(frame) * 8 - 12
    counts = []
    for bits in CHANNEL_BITS[:channels]:
        shift -= bits
        counts.append(number >> shift & (1 << bits) - 1)
    return frame[-1] >> 4, counts


class BitalinoDecoder:
    """Bytes in, split anywhere; each sample's position and counts out."""

    def __init__(self, channels: int) -> None:
        self._channels, self._size = channels, FRAME_BYTES[channels - 1]
        self._pending = b""
        self._position: int | None = None  # of the last frame; modulo 16, its sequence number
        self._locked = False
        self._skipped_bytes = 0

    def feed(self, data: bytes) -> list[tuple[int, list[int]]]:
        data, at, size = self._pending + data, 0, self._size
        samples = []
        while len(data) - at >= size * (1 if self._locked else FRAMES_TO_LOCK):
            frame = decode_frame(data[at : at + size], self._channels)
            if self._locked and self._position is not None:
                self._locked = frame is not None and frame[0] == (self._position + 1) % SEQUENCE_MODULUS
                if frame and self._locked:
                    self._position += 1
                    samples.append((self._position, frame[1]))
                    at += size
            elif frame and self._starts_a_run(data, at):
                self._lock(frame[0])
            else:
                at += 1
                self._skipped_bytes += 1
        self._pending = data[at:]
        return samples

    def _starts_a_run(self, data: bytes, at: int) -> bool:
        starts = range(at, at + FRAMES_TO_LOCK * self._size, self._size)
        frames = [decode_frame(data[start : start + self._size], self._channels) for start in starts]
        return all(a and b and (b[0] - a[0]) % SEQUENCE_MODULUS == 1 for a, b in pairwise(frames))

    def _lock(self, sequence: int) -> None:
        """Of the losses that fit the sequence number, takes the nearest to what the skipped bytes suggest."""
        if self._position is None:
            self._position = sequence - 1
        else:
            lost = (sequence - self._position - 1) % SEQUENCE_MODULUS
            turns = round((self._skipped_bytes / self._size - lost) / SEQUENCE_MODULUS)
            self._position += lost + max(turns, 0) * SEQUENCE_MODULUS
        self._locked, self._skipped_bytes = True, 0
