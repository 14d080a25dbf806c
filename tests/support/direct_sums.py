"""The published measures straight from their definition, to check what the server has stored."""

import csv
import io

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view


def stored_signal(site, session_id):
    """The columns of signal.csv by name, with NaN for an empty cell."""
    response = site.api.get(f"/sessions/{session_id}/signal.csv")
    assert response.status_code == 200, response.text
    names, *rows = csv.reader(io.StringIO(response.text))
    table = np.array([[float(cell or "nan") for cell in row] for row in rows]).reshape(-1, len(names))
    return dict(zip(names, table.T, strict=True))


def direct_rms(samples, window):
    """Every window is summed afresh, over the samples that are present."""
    squares = sliding_window_view(np.nan_to_num(samples) ** 2, window).sum(axis=1)
    present = sliding_window_view(~np.isnan(samples), window).sum(axis=1)
    rms = np.where(2 * present >= window, np.sqrt(squares / np.maximum(present, 1)), np.nan)
    return np.concatenate((np.full(window - 1, np.nan), rms))


def assert_equals_direct_sums(result, signal):
    vl, vm = (direct_rms(signal[muscle], result["window_samples"]) for muscle in ("VL", "VM"))
    delta, delta_sum = np.abs(vl - vm), 0.0
    assert result["samples"] == len(vl)
    for each in result["rounds"]:
        within = (signal["time_s"] > each["start_s"] + 1e-9) & (signal["time_s"] <= each["end_s"] + 1e-9)
        expected = {
            "vl_rms_max": np.nanmax(vl[within]),
            "vm_rms_max": np.nanmax(vm[within]),
            "delta_rms_mean": np.nanmean(delta[within]),
            "delta_rms_max": np.nanmax(delta[within]),
        }
        assert {name: each[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=0)
        delta_sum += np.nansum(delta[within])
    assert result["delta_rms_sum"] == pytest.approx(delta_sum, rel=1e-9, abs=0)
