"""Which names the server answers to, and which pages may use a browser's sign-in."""

import ipaddress
import socket
from contextlib import suppress
from functools import cache
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from app.errors import Forbidden
from app.settings import Settings


def host_is_ours(host_header: str, settings: Settings) -> bool:
    """A page that rebinds its own name to our address still sends that name, so any other name is refused."""
    try:
        name = (urlsplit(f"//{host_header}").hostname or "").rstrip(".")
    except ValueError:
        return False
    with suppress(ValueError):
        ipaddress.ip_address(name)
        return True
    public = urlsplit(settings.public_url or "").hostname
    return "*" in settings.allowed_hosts or name in (public, *settings.allowed_hosts, *_own_names())


def require_own_origin(connection: HTTPConnection, settings: Settings) -> None:
    """A client that sends neither header is no browser, and so was not tricked into its request."""
    origin, site = connection.headers.get("origin"), connection.headers.get("sec-fetch-site")
    if origin is None:
        is_own = site in (None, "same-origin", "none")
    else:
        host = connection.headers.get("host", "").lower()
        own = {f"https://{host}", public_url(connection, settings).lower()}
        # Where the server has TLS, a page without it under the same name could be anybody's.
        if (
            not connection.url.is_secure
            and (settings.public_url or "").rstrip("/").lower() != f"https://{host}"
        ):
            own.add(f"http://{host}")
        is_own = origin.lower() in own
    if not is_own:
        raise Forbidden(
            "This request came from another site's page. If Vastus is behind a proxy, set VASTUS_PUBLIC_URL."
        )


def public_url(connection: HTTPConnection, settings: Settings) -> str:
    """The server's address as its users know it, with no slash at the end."""
    scheme = "https" if connection.url.is_secure else "http"
    return (settings.public_url or f"{scheme}://{connection.url.netloc}").rstrip("/")


@cache
def _own_names() -> tuple[str, ...]:
    name = socket.gethostname().lower()
    return "localhost", name, f"{name}.local"
