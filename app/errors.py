"""Failures that a person can act on.

The message names the cause and the remedy. The command line prints it without a traceback, and the API
sends it as problem details with the class's HTTP status.
"""


class VastusError(Exception):
    """The input cannot be used as it is."""

    status = 422


class NotSignedIn(VastusError):
    status = 401


class Forbidden(VastusError):
    status = 403


class NotFound(VastusError):
    status = 404


class Conflict(VastusError):
    """The request is sound, but the present state does not allow it."""

    status = 409


class TooLarge(VastusError):
    status = 413


class TooMany(VastusError):
    status = 429


class Unavailable(VastusError):
    """Something that we depend on is down. The same request may work later."""

    status = 503
