"""What `ecr ui` tells its user while it runs."""

import shutil
from collections.abc import Callable

from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.watch import notices

_FULL_BYTES, _ROOM_AGAIN_BYTES = 2_000_000, 20_000_000


class Messenger:
    """Passes on each notice that the sensors post from now on, and raises those that they cannot."""

    def __init__(self, paths: PoolPaths, tell: Callable[[str], None]) -> None:
        self._paths, self._tell = paths, tell
        self._told, self._is_full = self._messages(), False

    def look(self) -> None:
        messages = self._messages()
        for key, message in messages.items():
            if key not in self._told:
                self._tell(message)
        self._told = messages
        # On a full disk Dagster cannot record a tick, and so no sensor runs.
        was_full, free = self._is_full, shutil.disk_usage(self._paths.work).free
        self._is_full = free < (_ROOM_AGAIN_BYTES if was_full else _FULL_BYTES)
        if self._is_full and not was_full:
            self.alarm(f"The disk of {self._paths.work} is full. The months will catch up once it has room.")

    def alarm(self, cause: str) -> None:
        """Tells and sends at once, with nothing written."""
        notice = notices.notice_of(self._paths.database, None, "stopped", cause)
        self._tell(str(notice))
        for channel in notice.unsent:
            if reason := notices.send(channel, notice):
                self._tell(reason)

    def _messages(self) -> dict[object, str]:
        """Each notice, and each reason why one could not be sent."""
        messages: dict[object, str] = {}
        for path, notice in notices.posted(self._paths.database).items():
            messages[path] = str(notice)
            messages.update((reason, reason) for reason in notice.unsent.values() if reason)
        return messages
