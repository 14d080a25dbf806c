"""The server's settings: read once from `VASTUS_*` environment variables, then passed down."""

from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, ValidationError, field_validator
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

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.expanduser().resolve() / 'vastus.db'}"


def read_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        first = error.errors()[0]
        raise VastusError(f"VASTUS_{str(first['loc'][0]).upper()} cannot be used: {first['msg']}.") from None
