"""The server's settings: read once from `VASTUS_*` environment variables, then passed down."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.errors import VastusError


class Settings(BaseSettings):
    """docs/operations.md says what each one is for."""

    model_config = SettingsConfigDict(env_prefix="VASTUS_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: user_data_path("vastus", appauthor=False))
    database_url: str | None = Field(None, repr=False)
    nats_url: str | None = Field(None, repr=False)
    public_url: Annotated[str, Field(pattern=r"^https?://[^/\s]+/?$")] | None = None
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    trusted_proxies: str = "127.0.0.1,::1"
    station_timeout_s: float = Field(60, ge=1, le=86_400)
    idle_timeout_s: float = Field(1800, ge=1, le=30 * 86_400)
    oidc_issuer: str | None = None
    oidc_client_id: str | None = Field(None, validate_default=True)
    oidc_client_secret: str | None = Field(None, repr=False)
    oidc_scopes: str = "openid profile"
    oidc_roles_claim: str = "roles"
    oidc_admin_roles: Annotated[tuple[str, ...], NoDecode] = ("vastus-admin",)
    oidc_therapist_roles: Annotated[tuple[str, ...], NoDecode] = ("vastus-therapist",)
    max_requests_per_s: float = Field(500, ge=1, le=1e6)
    max_requests_at_once: int = Field(256, ge=1)
    max_websockets: int = Field(4000, ge=2)
    mrn_system: Annotated[str, Field(pattern=r"^[a-z][a-z0-9+.-]*:\S+$", max_length=500)] | None = None
    log_format: Literal["json", "text"] | None = None
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    static_dir: Path = Path(__file__).parent / "static"

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _split_at_commas(cls, value: Any) -> Any:
        return tuple(value.lower().replace(",", " ").split()) if isinstance(value, str) else value

    @field_validator("oidc_admin_roles", "oidc_therapist_roles", mode="before")
    @classmethod
    def _split_at_semicolons(cls, value: Any) -> Any:
        """A directory's group names hold commas and spaces."""
        return tuple(filter(None, map(str.strip, value.split(";")))) if isinstance(value, str) else value

    @field_validator("oidc_issuer")
    @classmethod
    def _with_tls(cls, value: str | None) -> str | None:
        if value and not re.fullmatch(r"https://\S+|http://(localhost|127\.0\.0\.1)(:\d+)?(/\S*)?", value):
            raise ValueError("it must start with https://")
        return value

    @field_validator("oidc_client_id")
    @classmethod
    def _given_with_an_issuer(cls, value: str | None, others: ValidationInfo) -> str | None:
        if others.data.get("oidc_issuer") and not value:
            raise ValueError("it is needed with VASTUS_OIDC_ISSUER")
        return value

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.expanduser().resolve() / 'vastus.db'}"


def read_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        first = error.errors()[0]
        raise VastusError(f"VASTUS_{str(first['loc'][0]).upper()} cannot be used: {first['msg']}.") from None
