"""Runs one of Dagster's commands for `ecr ui`, and ends with all its children as soon as `ecr ui` is gone.

python -m ecr_assets.launch.service PARENT_PID COMMAND [ARGUMENT]...
"""

import os
import sys
import threading
import time
from contextlib import suppress
from importlib.metadata import entry_points

import psutil

from ecr_assets.operating_system import kill_process_group


def _end_with(parent_pid: int) -> None:
    """A parent that is killed outright can stop nobody, so its children have to notice."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    kill_process_group(os.getpid())


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    sys.argv = sys.argv[2:]
    entry_points(group="console_scripts")[sys.argv[0]].load()()
