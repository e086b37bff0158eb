"""Whether a lease that has run out shows that its holder is dead."""

import math
import time


class DatabaseUptime:
    """How long this process has had the database without a break.

    No replica can renew a lease during an outage, so each gets one whole lease after it to do so.
    A start counts as the end of an outage, since one may just have ended.
    """

    def __init__(self, lease_seconds: float) -> None:
        self._lease_seconds = lease_seconds
        self._first = self._latest = -math.inf

    def answered(self) -> None:
        if not self._is_recent():
            self._first = time.monotonic()
        self._latest = time.monotonic()

    def failed(self) -> None:
        self._latest = -math.inf

    def has_lasted_a_lease(self) -> bool:
        return self._is_recent() and self._latest - self._first >= self._lease_seconds

    def _is_recent(self) -> bool:
        # A frozen or locked database raises no error: it shows only as a silence.
        return time.monotonic() - self._latest < self._lease_seconds / 2
