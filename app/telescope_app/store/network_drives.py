"""Tells whether a file lies on a network file system, where SQLite's locks and write-ahead log cannot be trusted."""

from pathlib import PurePath

import psutil

# As the operating systems name them, without the `fuse.` of those that run outside the kernel.
_NETWORK_FILE_SYSTEMS = {
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "9p", "webdav", "davfs"),
    *("lustre", "gpfs", "beegfs", "ceph", "ceph-fuse", "glusterfs", "panfs", "wekafs"),
    *("sshfs", "rclone", "s3fs", "gcsfuse", "gvfsd-fuse"),
}


def network_drive_warning(path: PurePath) -> str | None:
    """Give the warning for a database at this resolved path, or None if its disk is local."""
    if (kind := _network_file_system(path)) is None:
        return None
    return (
        f"{path} is on a network file system ({kind}), where SQLite can lose results or damage the file. "
        "Keep the database on a local disk and only its backups here, or use PostgreSQL."
    )


def _network_file_system(path: PurePath) -> str | None:
    if path.drive.startswith("\\\\"):  # Windows resolves a mapped drive to its share's name too
        return "a Windows share"
    mounts = {each.mountpoint: each.fstype.removeprefix("fuse.") for each in psutil.disk_partitions(all=True)}
    kind = next((mounts[str(each)] for each in (path, *path.parents) if str(each) in mounts), None)
    return kind if kind in _NETWORK_FILE_SYSTEMS else None
