"""Where the server is, and how the bridge and the server prove themselves to each other."""

import ipaddress
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import truststore

from app.errors import VastusError

ROUTE = "/api/v1/bridge"
SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
MAX_TOKEN_BYTES = 1024


@dataclass(frozen=True)
class ServerAddress:
    url: str
    token: str = field(repr=False)
    tls: ssl.SSLContext | None = None

    @property
    def is_loopback(self) -> bool:
        host = urlsplit(self.url).hostname or ""
        try:
            return ipaddress.ip_address(host).is_loopback
        except ValueError:
            return host == "localhost"


def server_address(server: str, token: str, ca_file: Path | None = None) -> ServerAddress:
    """`server` is an http(s) or ws(s) address, with or without the bridge's route."""
    try:
        parts = urlsplit(server.strip())
        is_sound = parts.scheme in SCHEMES and (parts.hostname or "").encode("idna") and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or parts.username is not None:
        raise VastusError(
            "--server needs the address that the browser uses, such as https://vastus.example.org."
        )
    if not re.fullmatch(rf"[!-~]{{1,{MAX_TOKEN_BYTES}}}", token := token.strip()):
        raise VastusError(
            "That is not a token. Make one on the server with "
            "`vastus token create --role station --name NAME`."
        )
    scheme = SCHEMES[parts.scheme]
    if ca_file and scheme == "ws":
        raise VastusError("--ca-file is for a server whose address starts with https://.")
    url = f"{scheme}://{parts.netloc.lower()}{parts.path.rstrip('/').removesuffix(ROUTE)}{ROUTE}"
    return ServerAddress(url, token, _verifying(ca_file) if scheme == "wss" else None)


def read_token(file: Path) -> str:
    try:
        with file.open("rb") as opened:
            data = opened.read(4 * MAX_TOKEN_BYTES)
    except OSError as error:
        raise VastusError(f"Cannot read the token file {file}: {error.strerror}.") from None
    # Windows PowerShell's `>` writes UTF-16.
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")


def _verifying(ca_file: Path | None) -> ssl.SSLContext:
    """Trusts the system's authorities, or only those in the file."""
    if not ca_file:  # Python's own default does not see the macOS keychain
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=ca_file)
    except ssl.SSLError:
        raise VastusError(
            f"{ca_file} holds no certificate. --ca-file needs the PEM form (BEGIN CERTIFICATE)."
        ) from None
    except OSError as error:
        raise VastusError(f"Cannot read the CA file {ca_file}: {error.strerror}.") from None
