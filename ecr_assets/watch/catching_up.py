"""One tick of the file sensor: it asks for a run of each month that is behind, whatever came between."""

import time
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import dagster as dg

from ecr_assets import run_history
from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool
from ecr_assets.operating_system import is_being_copied
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.pipeline.stages import upstream_of
from ecr_assets.run_history import BACKFILL_TAG, MONTH_TAG, PRIORITY_TAG, REQUEST_TAG
from ecr_assets.warehouse.waiting import BusyError
from ecr_assets.watch import behind, comparing, notices
from ecr_assets.watch.comparing import FileComparison, PublishedMonth
from ecr_assets.watch.memory import WHOLE_POOL, Watch, recall, remember

SETTLE_SECONDS = 10
FIRST_DELAY_SECONDS, LONGEST_DELAY_SECONDS = 15, 600
FAILURES_TO_TELL = 3
SECONDS_TO_TELL = 60  # of a fault that stops every month
_OLDER_MONTHS_AT_ONCE = 2
_READING_SECONDS = 8  # the months left over are read at the next tick, so that a correction is seen soon
_STILL_CHANGING = "Its files are still changing."


class Tick:
    """`loaded` are the months that have a partition, on the clock of `timezone`."""

    def __init__(
        self, paths: PoolPaths, instance: dg.DagsterInstance, loaded: Sequence[str], timezone: str
    ) -> None:
        self.paths, self.instance, self.loaded, self.timezone = paths, instance, loaded, timezone
        self.requests: list[dg.RunRequest] = []
        self.notes: dict[str, str] = {}
        self._now, self._started, self._newest = time.time(), time.monotonic(), ""
        run_history.fail_abandoned_runs(instance, paths.database)
        # The runs are looked at before the database, which so has the work of each one that has ended.
        self._busy, self._asked = _months_in_hand(run_history.unfinished_runs(instance))

    def look(self) -> None:
        try:
            self._look_at(self.paths.pool(), comparing.published_months(self.paths.database, _do_not_wait))
            remember(self.paths.database, WHOLE_POOL, Watch())
        except (UserError, OSError) as error:
            self._stopped_by(str(error))

    def summary(self) -> str:
        by_note: dict[str, list[str]] = {}
        for month, note in sorted(self.notes.items(), reverse=True):
            by_note.setdefault(note, []).append(month)
        lines = [f"{', '.join(months)}: {note}" for note, months in by_note.items()]
        return "\n".join(lines) or "Every month and its reports match the files."

    def _look_at(self, pool: Pool, published: dict[str, PublishedMonth]) -> None:
        database = self.paths.database
        watches = {month: self._glance(pool, month) for month in behind.months_with_files(pool)}
        self.notes |= dict.fromkeys(set(pool.months()) - set(watches), "Its folder is empty.")
        for month in set(published) - set(watches):
            if reason := behind.why_to_report(database, published[month], are_due=False):
                self.notes[month] = f"{reason} It has no files, so use `ecr report`."
        self._newest = max(watches, default="")

        def urgency(month: str) -> tuple[bool, float, str]:
            return month == self._newest, watches[month].since, month

        for month in sorted(watches, key=urgency, reverse=True):
            watch = watches[month]
            if month in self._busy:
                self.notes[month] = "Its run is under way."
            else:
                watch = self._conclude(watch, month, published.get(month))
                remember(database, month, watch)  # at once, so that no notice is posted twice
                watch = self._catch_up(watch, pool, month, published.get(month))
            remember(database, month, watch)

    def _glance(self, pool: Pool, month: str) -> Watch:
        """The month's watch after a look at its files that reads none of them."""
        watch, stamp = recall(self.paths.database, month), comparing.files_stamp(pool, month)
        if stamp == watch.stamp:
            return watch
        return replace(watch, stamp=stamp, since=self._now, tries=0, next_try=0)

    def _conclude(self, watch: Watch, month: str, published: PublishedMonth | None) -> Watch:
        """Takes note of how the month's run has ended, and posts a notice if someone should know."""
        if watch.request is None:
            return watch
        run, database = run_history.requested_run(self.instance, watch.request), self.paths.database
        run_id = run.run_id if run else None
        is_revised = published is not None and published.revision.revision != watch.revision
        if published and is_revised and published.left_to_bill != watch.left_to_bill:
            notices.post(database, month, "left_to_bill", _owed(published), run_id)
        delay = min(FIRST_DELAY_SECONDS * 2 ** min(watch.tries - 1, 16), LONGEST_DELAY_SECONDS)
        watch = replace(watch, request=None, next_try=self._now + delay if watch.tries else 0)
        if run and run.is_success:
            return replace(watch, refusal=None, failures=0, cause=None)
        if watch.refusal:
            notices.post(database, month, "refused", watch.refusal, run_id)
            return watch
        cause = run_history.cause_of_failure(self.instance, run) if run else "It was never started."
        if watch.failures + 1 == FAILURES_TO_TELL:
            notices.post(database, month, "failing", cause, run_id)
        return replace(watch, failures=watch.failures + 1, cause=cause)

    def _catch_up(self, watch: Watch, pool: Pool, month: str, published: PublishedMonth | None) -> Watch:
        database = self.paths.database
        comparison = comparing.last_comparison(database, pool, month, published)
        if wait := self._reason_not_to_read(watch, pool, month, published, comparison):
            self.notes[month] = wait
            return watch
        comparison = comparison or comparing.compare(database, pool, month, published)
        if comparing.files_stamp(pool, month) != watch.stamp:
            self.notes[month] = _STILL_CHANGING
            return watch
        to_cost = behind.why_to_cost(published, comparison)
        if watch.refusal and not to_cost:  # a run keeps the month from showing as failed
            to_cost = "Its files are no longer refused."
        if not (reason := to_cost or behind.why_to_report(database, published, are_due=True)):
            if comparison.held_back:
                self.notes[month] = " ".join(comparison.held_back)
            return Watch(watch.stamp, watch.since)
        self.notes[month] = " ".join([reason, *behind.last_failure(watch, self._now), *comparison.held_back])
        is_shown = comparison.refusal is not None and comparison.refusal == watch.refusal
        if is_shown or self._now < watch.next_try:
            return watch
        if not self._has_room(month):
            self.notes[month] += " It is waiting for its turn."
            return watch
        job = self._job(watch, month, published, comparison) if to_cost else "write_reports"
        return self._ask(replace(watch, refusal=comparison.refusal), month, published, job)

    def _reason_not_to_read(
        self,
        watch: Watch,
        pool: Pool,
        month: str,
        published: PublishedMonth | None,
        comparison: FileComparison | None,
    ) -> str | None:
        if pool.timezone != self.timezone or month not in self.loaded:
            return "It is not among the loaded partitions: reload the definitions."
        if abs(self._now - watch.since) < SETTLE_SECONDS:
            return _STILL_CHANGING
        if comparison:
            return None
        if published is None and not self._has_room(month):
            return "It is not published yet. It is waiting for its turn."
        if time.monotonic() - self._started > _READING_SECONDS:
            return "Its files are waiting for their turn to be read."
        return _STILL_CHANGING if is_being_copied(pool.watched_files(month)) else None

    def _has_room(self, month: str) -> bool:
        """The newest month never waits, and the others wait for it and go a few at a time."""
        is_free = self._newest not in self._asked and len(self._asked) < _OLDER_MONTHS_AT_ONCE
        return month == self._newest or is_free

    def _job(
        self, watch: Watch, month: str, published: PublishedMonth | None, comparison: FileComparison
    ) -> str:
        """Repricing needs the published month's dispatch, which the work folder may no longer have."""
        if not (published and comparison.changed == ["fuel_actual"]) or watch.failures:
            return "cost_month"
        try:
            with open_intermediates(self.paths.database, month, _do_not_wait) as work:
                upstream_of(work, "actual_cost_adjustment")
                differing = work.loaded().hashes.items() ^ published.revision.hashes.items()
        except UserError:
            return "cost_month"
        return "reprice_month" if {name for name, _ in differing} <= {"fuel_actual"} else "cost_month"

    def _ask(self, watch: Watch, month: str, published: PublishedMonth | None, job: str) -> Watch:
        """A refused month also gets a run, which fails and so shows the findings."""
        request = f"{month}-{time.time_ns()}"
        watch = replace(
            watch,
            request=request,
            tries=watch.tries + 1,
            revision=published.revision.revision if published else None,
            left_to_bill=published.left_to_bill if published else {},
        )
        remember(self.paths.database, month, watch)  # first, so that a full disk brings no flood of runs
        tags = {REQUEST_TAG: request, PRIORITY_TAG: "2" if month == self._newest else "1"}
        self.requests.append(
            dg.RunRequest(request, run_history.QUIET, job_name=job, partition_key=month, tags=tags)
        )
        self._asked.add(month)
        return watch

    def _stopped_by(self, cause: str) -> None:
        """The pool's settings, the database or the work folder cannot be used, so no month can catch up."""
        self.notes["Every month"] = f"Nothing can be compared or run. {cause}"
        watch = recall(self.paths.database, WHOLE_POOL)
        watch = replace(watch, since=watch.since or self._now)
        try:
            if self._now - watch.since >= SECONDS_TO_TELL and not watch.failures:
                notices.post(self.paths.database, None, "stopped", cause)
                watch = replace(watch, failures=1)
            remember(self.paths.database, WHOLE_POOL, watch)
        except OSError:  # the note says why
            return


def _months_in_hand(runs: list[dg.DagsterRun]) -> tuple[set[str], set[str]]:
    """The months with a run to wait for, and those of them that the sensor asked for.

    A backfill's run that is still in the queue is not waited for, since it may be far down.
    """
    queued = (dg.DagsterRunStatus.QUEUED, dg.DagsterRunStatus.NOT_STARTED)
    tags = [run.tags for run in runs if not (BACKFILL_TAG in run.tags and run.status in queued)]
    busy = {each[MONTH_TAG] for each in tags if MONTH_TAG in each}
    return busy, {each[MONTH_TAG] for each in tags if MONTH_TAG in each and REQUEST_TAG in each}


def _owed(published: PublishedMonth) -> str:
    amounts = [f"{buyer} {Decimal(usd):+,.2f}" for buyer, usd in published.left_to_bill.items()]
    left = f"these dollars to bill (+) or refund (-): {'; '.join(amounts)}" if amounts else "nothing to bill"
    return f"Revision {published.revision.revision} leaves {left}."


def _do_not_wait(notice: str) -> None:
    raise BusyError(notice.rpartition(" Waiting")[0])
