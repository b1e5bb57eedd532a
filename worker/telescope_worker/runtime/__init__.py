"""Runs jobs: the only part of `worker` that knows of the database and of its parent process."""
