"""Loss that a short counter cannot show, because it went round a whole number of times."""

from collections import deque

from app.bridge.drivers.driver import Rows

CATCH_UP_S = 1.0
BASELINE_S = 0.25
RATE_TOLERANCE = 0.12


class HiddenLoss:
    """Tells samples that are late from samples that are lost, by whether they catch up after a silence.

    Rows pass straight through, except after a silence that they do not make up for. Those are held until
    the stream has caught up, or for `CATCH_UP_S`, after which their counters move on by what is missing.
    """

    def __init__(self, sample_rate_hz: float, row_bytes: int, modulus: int | None) -> None:
        """`modulus` is where the counter wraps: 1 for no counter at all, None for one that hides nothing."""
        self.modulus = modulus
        self._rate_hz, self._row_bytes = sample_rate_hz, row_bytes
        self._added = 0
        self._lags: deque[tuple[float, float]] = deque()  # when rows came, and that time less the counter's
        self._held: list[Rows] = []
        self._held_at_s = self._usual_lag_s = self._excess_s = self._allowed_s = 0.0

    def push(self, rows: list[Rows], now_s: float) -> list[Rows]:
        if rows and self.modulus:
            lag_s = now_s - (rows[-1].counter + len(rows[-1].payload) // self._row_bytes) / self._rate_hz
            if self._held or self._follows_silence(now_s):
                self._excess_s = min(self._excess_s, lag_s - self._usual_lag_s)
                self._held, rows = self._held + rows, []
            self._lags.append((now_s, lag_s))
            while self._lags[0][0] < now_s - BASELINE_S:
                self._lags.popleft()
        if self._held and self._excess_s <= self._allowed_s:
            rows, self._held = self._held + rows, []
        elif self._held and now_s - self._held_at_s >= CATCH_UP_S:
            modulus = self.modulus or 1
            self._added += round(self._excess_s * self._rate_hz / modulus) * modulus
            rows, self._held = self._held + rows, []
        return [Rows(counter + self._added, payload) for counter, payload in rows]

    def _follows_silence(self, now_s: float) -> bool:
        # With no counter to go by, a sender that merely stumbles must not be taken for one that lost samples.
        least_s = 1.0 if self.modulus == 1 else max(0.15, 0.6 * (self.modulus or 1) / self._rate_hz)
        if not self._lags or (silence_s := now_s - self._lags[-1][0]) < least_s + 2 / self._rate_hz:
            return False
        self._held_at_s, self._excess_s = now_s, float("inf")
        self._usual_lag_s = min(lag_s for _, lag_s in self._lags)
        self._allowed_s = 0.6 * least_s + RATE_TOLERANCE * silence_s
        return True
