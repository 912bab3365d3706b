"""Child processes that talk over pipes, are deaf to Ctrl-C, and can be ended with all that they started.

Not multiprocessing: it would run the user's script again, and Dask's workers may not use it.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Mapping
from typing import Any

_POLL_SECONDS = 0.05


class Child:
    """A running child, and the objects that pass to and from it. Its own side is `Parent`."""

    def __init__(self, code: str, environment: Mapping[str, str]) -> None:
        self.process = start_child(code, environment)
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, message: object) -> None:
        """It waits until the child has read most of it. A death shows in `receive`."""
        assert self.process.stdin
        with contextlib.suppress(OSError):
            pickle.dump(message, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()

    def receive(self) -> Any:
        """The next message, or None if none comes soon. Raises EOFError once the child has died."""
        with contextlib.suppress(queue.Empty):
            return self._messages.get(timeout=_POLL_SECONDS)
        if self.process.poll() is not None:
            self._listener.join(1)  # its last words may be on their way; a grandchild may hold the pipe open
            if self._messages.empty():
                raise EOFError
        return None

    def hang_up(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(pipe))


class Parent:
    """In the child. It takes the pipes off the standard streams, which libraries and users' code may use."""

    def __init__(self) -> None:
        self._orders, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)

    def receive(self) -> Any:
        return pickle.load(self._orders)

    def send(self, message: object) -> None:
        sys.stdout.flush()
        self._replies.write(pickle.dumps(message))
        self._replies.flush()

    def wait_for_hang_up(self) -> None:
        """Or for the parent's death."""
        os.read(self._orders.fileno(), 1)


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
