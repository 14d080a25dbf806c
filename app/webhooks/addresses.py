"""Where a webhook may go. A hospital's receivers are on private networks, so those are allowed.

Link-local addresses are not: a cloud host hands out its credentials at one.
"""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from app.errors import VastusError

Address = IPv4Address | IPv6Address
Resolver = Callable[[str], Awaitable[list[str]]]

# The clouds' own services that lie outside the link-local ranges: AWS, Google, Alibaba and Azure.
METADATA = frozenset(map(ip_address, ("fd00:ec2::254", "fd20:ce::254", "100.100.100.200", "168.63.129.16")))
# IPv6 ranges that end in an IPv4 address: mapped, compatible, translated and the two of NAT64.
ENDING_IN_IPV4 = tuple(
    map(ip_network, ("::ffff:0:0/96", "::/96", "::ffff:0:0:0/96", "64:ff9b::/96", "64:ff9b:1::/48"))
)


def is_allowed(address: Address) -> bool:
    if isinstance(address, IPv6Address) and not address.is_loopback:
        inner = address.sixtofour
        if any(address in network for network in ENDING_IN_IPV4):
            inner = IPv4Address(address.packed[-4:])
        if address.scope_id or (inner and not is_allowed(inner)):
            return False
    return not (
        address.is_link_local or address.is_multicast or address.is_unspecified or address in METADATA
    )


def target_url(text: str) -> httpx.URL:
    """It looks no name up: what a name stands for can change, and is checked at each sending."""
    try:
        url = httpx.URL(text)
        is_usable = url.scheme in ("http", "https") and url.host and 0 <= (url.port or 0) < 2**16
    except (httpx.InvalidURL, UnicodeError):
        is_usable = False
    if not is_usable or any(letter.isspace() for letter in text):
        raise VastusError("The address must be written as https://HOST/PATH or http://HOST/PATH.")
    if url.userinfo:
        raise VastusError("The address must hold no name or password. The signature shows who is sending.")
    if address := _written_out(url.host):
        _require_allowed(address)
    return url


async def look_up(host: str) -> list[str]:
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(each[4][0]) for each in found))


async def addresses_of(url: httpx.URL, resolve: Resolver) -> list[Address]:
    """Connect to these and never to the name, which a second look-up could answer otherwise."""
    if address := _written_out(url.host):
        found = [address]
    else:
        try:
            found = [ip_address(each) for each in await resolve(url.raw_host.decode())]
        except (OSError, UnicodeError):
            found = []
    if not found:
        raise VastusError("The target's name is not known. Check its spelling, and the server's DNS.")
    for address in found:
        _require_allowed(address)
    return found


def _written_out(host: str) -> Address | None:
    with suppress(ValueError):
        return ip_address(host)
    with suppress(OSError, ValueError):  # the older spellings: one number, octal and hexadecimal
        return IPv4Address(socket.inet_aton(host.rstrip(".")))
    return None


def _require_allowed(address: Address) -> None:
    if not is_allowed(address):
        raise VastusError(
            f"The target is at {address}, a link-local or otherwise reserved address. Nothing is sent there."
        )
