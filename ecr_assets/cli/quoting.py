"""Words of a command that is printed for someone to paste."""

import os
import shlex
import subprocess


def quoted(word: object) -> str:
    return subprocess.list2cmdline([str(word)]) if os.name == "nt" else shlex.quote(str(word))
