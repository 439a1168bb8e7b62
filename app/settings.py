"""Settings of an installation, from environment variables that start with HEPWISE_."""

from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from pydantic import PositiveFloat, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InputError, Problem


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HEPWISE_", env_ignore_empty=True)

    data_dir: Path = Path("hepwise-data")
    database_url: SecretStr | None = None
    # The address that people type, where it is not the one that Hepwise listens on.
    base_url: str | None = None
    session_idle_hours: PositiveFloat = 12
    session_days: PositiveFloat = 14
    # Addresses or networks, with commas, whose X-Forwarded-For and X-Forwarded-Proto are believed.
    trusted_proxies: str = "127.0.0.1,::1"
    log_level: Literal["info", "warning", "error"] = "info"
    # A worker that is silent for this long counts as dead, and its job is started again.
    worker_timeout_seconds: PositiveFloat = 30

    @field_validator("base_url")
    @classmethod
    def _is_origin(cls, url: str | None) -> str | None:
        parts = urlsplit(url or "")
        if url and (parts.scheme not in ("http", "https") or not parts.netloc or parts.path.strip("/")):
            raise ValueError("Give a scheme and a host with no path, such as https://hepwise.example.org.")
        return url and f"{parts.scheme}://{parts.netloc.lower()}"


def load_settings(**given: Any) -> Settings:
    """Values that are given win over the environment. Raises InputError."""
    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        raise InputError(
            Problem(f"HEPWISE_{str(found['loc'][0]).upper()}", found["msg"].removeprefix("Value error, "))
            for found in error.errors()
        ) from None
