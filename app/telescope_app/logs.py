"""Logging: one line for each event, on standard error, with the request's id and without secrets."""

import logging
import re
from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="-")

_SECRETS = re.compile(r"(?<=tsc_)[0-9a-f]{16,}|(?<=://)[^/@\s]*:[^@\s]*(?=@)|(?<=password=)[^\s&]+")


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.request_id = request_id.get()
        return _SECRETS.sub("***", super().format(record))


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter("%(asctime)s %(levelname)s [%(process)d] [%(request_id)s] %(message)s"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in ("telescope_app", "telescope_worker"):
        logging.getLogger(name).setLevel(level.upper())
