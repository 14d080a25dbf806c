import time


def wait_for(condition, timeout_s=30, what=None):
    """Polls until `condition()` is truthy, and returns that value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_s} s in vain for {what or condition}")
        time.sleep(0.02)
    return value
