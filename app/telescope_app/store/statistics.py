"""What the metrics report about jobs."""

from collections.abc import Sequence

import sqlalchemy as sa

from telescope_app.store.requests import UNFINISHED
from telescope_app.store.tables import job_statistics, requests

BUCKETS = ("0.1", "0.25", "0.5", "1", "2.5", "5", "10", "30", "60", "300", "+Inf")
_RECORD = sa.text("""
    INSERT INTO job_statistics (kind, status, bucket, jobs, seconds, fallbacks)
    VALUES (:kind, :status, :bucket, 1, :seconds, :fallbacks)
    ON CONFLICT (kind, status, bucket) DO UPDATE SET
        jobs = job_statistics.jobs + 1,
        seconds = job_statistics.seconds + excluded.seconds,
        fallbacks = job_statistics.fallbacks + excluded.fallbacks
""")


def record(connection: sa.Connection, kind: str, status: str, seconds: float, fallbacks: int = 0) -> None:
    bucket = next(bound for bound in BUCKETS if seconds <= float(bound))
    row = {"kind": kind, "status": status, "bucket": bucket, "seconds": seconds, "fallbacks": fallbacks}
    connection.execute(_RECORD, row)


def finished_jobs(connection: sa.Connection) -> Sequence[sa.Row]:
    return connection.execute(sa.select(job_statistics)).all()


def queue_depth(connection: sa.Connection) -> dict[str, int]:
    query = sa.select(requests.c.status, sa.func.count()).where(UNFINISHED).group_by(requests.c.status)
    return {"queued": 0, "running": 0} | dict(connection.execute(query).all())
