"""Waiting for a file that another process holds, and saying who that is."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ecr_assets.errors import UserError
from ecr_assets.operating_system import can_replace_open_file, describe_process

Notify = Callable[[str], object]

WAIT_VARIABLE = "ECR_WAIT_SECONDS"
DEFAULT_WAIT_SECONDS = 30.0
_LEAST_QUEUE_SECONDS = 1800.0  # another run of ours ends by itself, so it is given longer than a person is
_QUIET_SECONDS = 1.0
_POLL_SECONDS = 0.05


class BusyError(UserError):
    """Someone else held a file for longer than the wait."""


def to_stderr(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def wait_seconds() -> float:
    """How long to wait for someone who has the database open for writing."""
    text = os.environ.get(WAIT_VARIABLE, "").strip()
    with suppress(ValueError):
        seconds = float(text or DEFAULT_WAIT_SECONDS)
        if 0 <= seconds < math.inf:
            return seconds
    raise UserError(f"{WAIT_VARIABLE} is {text!r}. Give a number of seconds, such as 120.")


class Wait:
    """One wait for `subject`. A short one is silent, a longer one is announced once, and none is endless.

    With `seconds` of None, only the short one is allowed.
    """

    def __init__(self, subject: str, seconds: float | None, notify: Notify | None) -> None:
        self._subject, self._seconds = subject, seconds
        self._notify = notify or to_stderr
        self._started = time.monotonic()
        self._is_announced = False

    def pause(self, holder: int | None) -> None:
        """Sleep before the next try, or raise BusyError. `holder` is the process in the way, if known."""
        waited = time.monotonic() - self._started
        if self._seconds is None:
            if waited >= _QUIET_SECONDS:
                raise BusyError(f"{self._subject} is held by {_describe(holder)}.")
        elif waited >= self._seconds:
            remark = " (a read-only connection would not be in the way)" if can_replace_open_file() else ""
            raise BusyError(
                f"{self._subject} is held by {_describe(holder)}, and still was after {self._seconds:g} s. "
                f"Close it there{remark} and try again, or set {WAIT_VARIABLE} to wait longer."
            )
        elif waited >= _QUIET_SECONDS and not self._is_announced:
            self._is_announced = True
            self._notify(
                f"{self._subject} is held by {_describe(holder)}. Waiting up to {self._seconds:g} s."
            )
        time.sleep(_POLL_SECONDS)


@contextmanager
def taking_turns(path: Path, subject: str, notify: Notify | None, *, waits: bool = True) -> Iterator[None]:
    """Hold the lock file `path` against other ECR processes. The system frees it if its holder is killed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock, holder_file = FileLock(path, thread_local=False), path.with_suffix(".pid")
    wait = Wait(subject, max(wait_seconds(), _LEAST_QUEUE_SECONDS) if waits else None, notify)
    while True:
        try:
            lock.acquire(blocking=False)
            break
        except Timeout:
            wait.pause(_read_pid(holder_file))
    try:
        with suppress(OSError):  # only a courtesy to whoever waits next
            holder_file.write_text(str(os.getpid()))
        yield
    finally:
        lock.release()


def _read_pid(path: Path) -> int | None:
    try:
        return int(path.read_text())
    except (OSError, ValueError):
        return None


def _describe(pid: int | None) -> str:
    if not pid:
        return "another program"
    if pid == os.getpid():
        return f"another connection in this same process ({pid})"
    return describe_process(pid)
