"""All that differs between Windows and the other systems. Nothing else asks which it is running on."""

import os
import shlex
import signal
import socket
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

IS_WINDOWS = sys.platform == "win32"
_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has the name only on Windows
_GENERIC_READ, _GENERIC_WRITE, _SHARE_READ, _OPEN_EXISTING = 0x80000000, 0x40000000, 1, 3  # for CreateFileW
_SHARING_VIOLATION = 32


def quoted(word: object) -> str:
    """A word of a command that is printed for someone to paste."""
    return subprocess.list2cmdline([str(word)]) if IS_WINDOWS else shlex.quote(str(word))


def copy_command(source: Path, target: Path) -> str:
    return f"{'copy' if IS_WINDOWS else 'cp'} {quoted(source)} {quoted(target)}"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_signals() -> list[signal.Signals]:
    """Those that ask a server to stop. A hang-up is not one of them under `nohup`."""
    names = ["SIGBREAK"] if IS_WINDOWS else ["SIGQUIT", "SIGHUP"]
    others = [getattr(signal, name) for name in names if hasattr(signal, name)]
    return [signal.SIGINT, signal.SIGTERM, *(s for s in others if signal.getsignal(s) != signal.SIG_IGN)]


def own_process_group() -> dict[str, Any]:
    """The options of `Popen` for a process that the terminal's Ctrl-C must not reach."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if IS_WINDOWS else {"start_new_session": True}


def kill_process_group(leader: int) -> None:
    """Kills a process that was started with `own_process_group`, and all that it has started."""
    with suppress(psutil.Error, OSError):
        for child in psutil.Process(leader).children(recursive=True):
            with suppress(psutil.Error, OSError):
                child.kill()
    with suppress(OSError, psutil.Error):
        if IS_WINDOWS:
            psutil.Process(leader).kill()
        else:
            os.killpg(leader, signal.SIGKILL)  # this also reaches those whose parent has died


def private_address(folder: Path) -> dict[str, str | int]:
    """Where a service of ours listens: a socket file in `folder`, or on Windows a free local port."""
    if not IS_WINDOWS:
        return {"socket": str(folder / "service.socket")}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return {"host": "127.0.0.1", "port": probe.getsockname()[1]}


def can_replace_open_file() -> bool:
    """Windows will not rename a file over one that a program has open."""
    return not IS_WINDOWS


def try_lock(file: IO[bytes], *, is_shared: bool) -> bool:
    """Takes the kind of lock that DuckDB does, until the file is closed. Only where files can be replaced."""
    import fcntl

    try:
        fcntl.lockf(file, (fcntl.LOCK_SH if is_shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def is_locked(path: Path, *, to_write: bool) -> bool:
    """Whether another program's hold on a file keeps us from reading it, or from writing it.

    The system is asked, since the words of its errors vary with its language. Raises PermissionError if the
    file is not ours to open at all.
    """
    if sys.platform == "win32":
        import ctypes
        from ctypes.wintypes import DWORD, HANDLE

        # Python's `open` gives one error for a file that is in use and for one that is forbidden.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = HANDLE
        access, shared = (_GENERIC_READ | _GENERIC_WRITE, 0) if to_write else (_GENERIC_READ, _SHARE_READ)
        handle = HANDLE(kernel.CreateFileW(str(path), DWORD(access), shared, None, _OPEN_EXISTING, 0, None))
        if handle.value != HANDLE(-1).value:
            kernel.CloseHandle(handle)
            return False
        if (code := ctypes.get_last_error()) == _SHARING_VIOLATION:
            return True
        raise ctypes.WinError(code)
    with path.open("r+b" if to_write else "rb") as file:
        return not try_lock(file, is_shared=not to_write)


def describe_process(pid: int) -> str:
    """With its program and its user, if the system will say."""
    with suppress(psutil.Error, OSError):
        process = psutil.Process(pid)
        return f"{process.name()} (process {pid}, user {process.username()})"
    return f"process {pid}"


def is_being_copied(paths: Iterable[Path]) -> bool:
    """Whether a program has one of the files open only to write. A spreadsheet, open all day, also reads.

    Only Linux says how a file was opened. On Windows, a file that is being copied cannot be read at all.
    """
    if IS_WINDOWS:
        return False
    wanted = {str(path.resolve()) for path in paths}
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            for file in process.open_files():
                if file.path in wanted and getattr(file, "mode", None) in ("w", "a"):
                    return True
    return False
