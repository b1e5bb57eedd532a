"""Databases and backups are private to their owner, and a network drive draws a warning."""

import os
import stat
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from telescope_app.store.backup import back_up
from telescope_app.store.database import Database, sqlite_url
from telescope_app.store.migrate import migrate
from telescope_app.store.network_drives import network_drive_warning


@pytest.fixture
def open_umask():
    earlier = os.umask(0)
    yield
    os.umask(earlier)


def modes(folder):
    return {path.name: stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()}


def mount(monkeypatch, kinds):
    partitions = [SimpleNamespace(mountpoint=str(folder), fstype=kind) for folder, kind in kinds.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: partitions)


@pytest.mark.skipif(os.name != "posix", reason="Windows takes a file's permissions from its folder")
def test_a_new_database_and_every_backup_are_private_and_a_shared_database_stays_shared(tmp_path, open_umask):
    path = tmp_path / "lab.db"
    with closing(Database(sqlite_url(path))) as db:
        migrate(db)
        with db.write():
            assert modes(tmp_path) == dict.fromkeys(["lab.db", "lab.db-wal", "lab.db-shm"], 0o600)

    path.chmod(0o664)
    (tmp_path / "earlier.db").touch(0o666)
    with closing(Database(sqlite_url(path))) as db:
        migrate(db)
        for name in ("new.db", "earlier.db"):
            back_up(path, tmp_path / name)
    assert modes(tmp_path) == {"lab.db": 0o664, "new.db": 0o600, "earlier.db": 0o600}


def test_the_nearest_mount_tells_a_network_drive(monkeypatch):
    mount(monkeypatch, {"/": "ext4", "/home": "nfs4", "/home/scratch": "xfs", "/mnt/lab": "fuse.sshfs"})
    assert "(nfs4)" in network_drive_warning(PurePosixPath("/home/me/lab.db"))
    assert "(sshfs)" in network_drive_warning(PurePosixPath("/mnt/lab/lab.db"))
    assert "Windows share" in network_drive_warning(PureWindowsPath(r"\\files\lab\lab.db"))
    for local in ("/home/scratch/lab.db", "/homework/lab.db"):
        assert network_drive_warning(PurePosixPath(local)) is None


def test_opening_a_database_through_a_link_to_a_network_drive_warns(tmp_path, monkeypatch, caplog):
    (share := tmp_path.resolve() / "share").mkdir()
    (tmp_path / "link").symlink_to(share)
    mount(monkeypatch, {share: "cifs"})
    with closing(Database(sqlite_url(tmp_path / "link/lab.db"))) as db:
        migrate(db)
    assert "network file system (cifs)" in caplog.text
