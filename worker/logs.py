"""The service's own log, as text or as JSON lines. A line about a job carries its id."""

import json
import logging
from datetime import UTC, datetime

from halfspace.worker.settings import Settings

logger = logging.getLogger("halfspace")

_EXTRAS = ("job_id", "attempt", "child", "child_pid", "url", "store_url")


class _Formatter(logging.Formatter):
    def __init__(self, role: str, as_json: bool) -> None:
        super().__init__()
        self.role = role
        self.as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, message = record.levelname.lower(), record.getMessage()
        extras = {name: getattr(record, name) for name in _EXTRAS if hasattr(record, name)}
        if record.exc_info:
            message += "\n" + self.formatException(record.exc_info)
        if self.as_json:
            line = {"time": time, "level": level, "role": self.role, "pid": record.process, "message": message}
            return json.dumps(line | extras)
        job = f"job {extras['job_id']}: " if "job_id" in extras else ""
        return f"{time} {level} {self.role}[{record.process}] {job}{message}"


def configure_logging(settings: Settings, role: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(role, settings.log_format == "json"))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Libraries speak only from warnings up: below that they quote requests and connection strings.
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)
    logger.setLevel(level)
