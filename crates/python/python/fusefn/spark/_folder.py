"""The folder through which executors pass solved parts to the driver."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._build import Path, absolute


@contextmanager
def shared_folder(path: Path) -> Iterator[str]:
    """A folder beside `path`. Whoever may write there may write in it, as executors must."""
    parent = os.path.dirname(absolute(path))
    folder = tempfile.mkdtemp(prefix=".fusefn-", dir=parent)
    try:
        copy_access(parent, folder, 0o7777)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def copy_access(model: Path, path: Path, mask: int) -> None:
    """Gives `path` the group of `model`, and the bits of its mode that are in `mask`.

    Either may be refused: mounts of object stores have neither to set.
    """
    wanted = os.stat(model)
    mode = stat.S_IMODE(wanted.st_mode) & mask
    with suppress(OSError, AttributeError):
        os.chown(path, -1, wanted.st_gid)
    if os.stat(path).st_gid != wanted.st_gid:
        # Another group gets only what anyone may do.
        mode = mode & ~0o070 | (mode & 0o007) << 3
    with suppress(OSError):
        os.chmod(path, mode)
