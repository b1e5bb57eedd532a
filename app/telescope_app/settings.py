"""Settings. Each is a command-line option and a TELESCOPE_* environment variable."""

from typing import Literal

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

LogLevel = Literal["debug", "info", "warning", "error"]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="TELESCOPE_", env_ignore_empty=True, hide_input_in_errors=True)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    database: str = Field(default="sqlite:///telescope.db", repr=False)
    workers: int = Field(default=2, ge=0, le=256)
    job_timeout: float = Field(default=300, gt=0, allow_inf_nan=False)
    queue_timeout: float = Field(default=900, gt=0, le=10**8)
    worker_memory: int = Field(default=1024, gt=0)
    wait_for_token: bool = False
    log_level: LogLevel = "info"
