"""A lock that the system frees however its process ends, and whose file does not stay behind."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path

log = logging.getLogger(__name__)


class LockedError(Exception):
    """The error that says another writer has the lock."""


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    if sys.platform == "win32":  # which deletes such a file when it is closed
        try:
            descriptor = os.open(path, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except FileExistsError:
            raise LockedError from None
        with os.fdopen(descriptor):
            yield
        return
    with path.open("a") as file:
        _lock(file.fileno(), path)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _lock(descriptor: int, path: Path) -> None:
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise LockedError from None
    except OSError:
        log.warning("%s has no locks. Make sure that only one process writes.", path.parent)
    if os.fstat(descriptor).st_nlink == 0:  # its holder removed it just after we opened it
        raise LockedError
