"""Every setting of the service. Each is read from the environment variable HALFSPACE_<NAME>."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import ByteSize, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from redis.connection import parse_url

from halfspace.worker.errors import StartupError

PREFIX = "HALFSPACE_"
MEBIBYTE = 2**20


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def machine_memory() -> int:
    """Bytes of physical memory, or the container's limit where that is lower."""
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    try:
        return min(physical, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return physical


def split(text: str) -> list[str]:
    """The entries of a comma-separated setting."""
    return [entry.strip() for entry in text.split(",") if entry.strip()]


class Settings(BaseSettings):
    """docs/deployment.md says what each one means, and a test holds its table to these fields."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, hide_input_in_errors=True, frozen=True, allow_inf_nan=False
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    data_dir: Path = Path("halfspace-data")
    redis_url: SecretStr | None = None
    workers: int = Field(default_factory=processors, ge=0)
    api_processes: int = Field(default=1, ge=1)

    api_keys: SecretStr = SecretStr("")
    allow_unauthenticated: bool = False
    allowed_hosts: str = ""
    cors_origins: str = ""

    max_body_size: ByteSize = Field(default=ByteSize(256 * MEBIBYTE), gt=0)
    max_decompressed_size: ByteSize = Field(default=ByteSize(1024 * MEBIBYTE), gt=0)
    max_dimension: int = Field(default=20_000_000, ge=1)
    max_nonzeros: int = Field(default=100_000_000, ge=1)
    max_nesting: int = Field(default=32, ge=8, le=200)
    max_queued_jobs: int = Field(default=100_000, ge=1)
    max_tenant_jobs: int = Field(default=1000, ge=1)
    max_threads: int = Field(default_factory=processors, ge=1)
    default_time_limit: float = Field(default=3600, gt=0)
    max_time_limit: float = Field(default=86_400, gt=0, le=1e8)
    job_memory: ByteSize = Field(default_factory=lambda: ByteSize(machine_memory() * 3 // 4), gt=0)
    store_memory: ByteSize = Field(default_factory=lambda: ByteSize(machine_memory() // 2), gt=0)

    retention: float = Field(default=604_800, gt=0, le=1e10)
    lease: float = Field(default=15, ge=1)
    max_attempts: int = Field(default=3, ge=1)
    store_timeout: float = Field(default=5, gt=0)

    heartbeat_file: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["text", "json"] = "text"

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: str) -> str:
        return value.lower()

    @field_validator("api_keys")
    @classmethod
    def _well_formed_keys(cls, value: SecretStr) -> SecretStr:
        _tenants_by_key(value)
        return value

    @field_validator("redis_url")
    @classmethod
    def _well_formed_url(cls, value: SecretStr | None) -> SecretStr | None:
        try:
            if value is not None:
                parse_url(value.get_secret_value())  # type: ignore[no-untyped-call]
        except ValueError:
            # The library's message may quote a part of the password.
            raise ValueError("must be a redis://, rediss:// or unix:// URL, its password percent-encoded") from None
        return value

    def tenants_by_key(self) -> dict[str, str]:
        return _tenants_by_key(self.api_keys)

    def store_url(self) -> str:
        if self.redis_url is None:
            raise ValueError(f"{PREFIX}REDIS_URL is not set")
        return self.redis_url.get_secret_value()


def load_settings(flags: dict[str, Any]) -> Settings:
    """The environment's settings, overridden by the command line's `flags`."""
    try:
        return Settings(**flags)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        source = f"--{name.replace('_', '-')}" if name in flags else PREFIX + name.upper()
        raise StartupError(f"{source}: {fault['msg'].removeprefix('Value error, ')}.") from None


def _tenants_by_key(setting: SecretStr) -> dict[str, str]:
    tenants: dict[str, str] = {}
    for number, entry in enumerate(split(setting.get_secret_value()), 1):
        match = re.fullmatch(r"([\w.@-]+):([!-~]+)", entry, re.ASCII)
        if not match:
            raise ValueError(f"entry {number} is not tenant:key (a tenant is letters, digits and _.@-; no spaces)")
        if tenants.setdefault(match[2], match[1]) != match[1]:
            raise ValueError(f"entry {number} gives a key that another tenant has")
    if setting.get_secret_value() and not tenants:
        raise ValueError("holds no tenant:key")
    return tenants
