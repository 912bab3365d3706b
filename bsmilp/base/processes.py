"""Child processes that talk over pipes, are deaf to Ctrl-C, and can be ended with all that they started.

Not multiprocessing: it would run the user's script again, and Dask's workers may not use it.
"""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import IO, Any


def start_child(code: str, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    """Run Python code that imports what this process can."""
    # The import system passes over entries that are not text, such as a Path.
    folders = [os.path.abspath(folder) for folder in sys.path if isinstance(folder, str)]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **environment, "PYTHONPATH": os.pathsep.join(folders)},
        **own_group(),
    )


def own_group() -> dict[str, Any]:
    """The keywords of `Popen` that leave Ctrl-C to the parent."""
    if sys.platform == "win32":  # which ignores start_new_session
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def end_child(child: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if sys.platform != "win32":
            os.killpg(child.pid, 9)
        elif child.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True)
    child.kill()
    child.wait()


def pipes_to_parent() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: take the pipes off the standard streams, which libraries and users' functions may use."""
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return orders, replies
