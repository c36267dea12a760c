"""One tick of the file sensor: it asks for a run of each month that is behind, whatever came between.

Dagster's run queue decides when each run starts. The tries are counted here: Dagster's own retries of a run
come at once and soon give up, whereas a full disk or a share that is down needs a growing delay and no end.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import dagster as dg

from ecr_assets import run_history
from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool
from ecr_assets.operating_system import is_being_copied
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.pipeline.stage import require_current
from ecr_assets.pipeline.stages import actual_cost_adjustment
from ecr_assets.run_history import (
    BACKFILL_TAG,
    MONTH_TAG,
    OLDER_MONTH_TAG,
    PRIORITY_TAG,
    REQUEST_TAG,
    STAMP_TAG,
)
from ecr_assets.watch import behind, comparing, notices, stamps
from ecr_assets.watch.comparing import FileComparison, PublishedMonth
from ecr_assets.watch.memory import WHOLE_POOL, MonthState, recall, remember

FIRST_DELAY_SECONDS, LONGEST_DELAY_SECONDS = 15, 600
FAILURES_TO_TELL = 3
SECONDS_TO_TELL = 60  # of a fault that stops every month
_READING_SECONDS = 8  # the months left over are read at the next tick, so that a correction is seen soon
_STILL_CHANGING = "Its files are still changing."
_TOO_LARGE = "Its files may have changed. They are large, so a run reads them."


class Tick:
    """`loaded` are the months that have a partition, on the clock of `timezone`."""

    def __init__(
        self, paths: PoolPaths, instance: dg.DagsterInstance, loaded: Sequence[str], timezone: str
    ) -> None:
        self.paths, self.instance, self.loaded, self.timezone = paths, instance, loaded, timezone
        self.database = paths.database
        self.requests: list[dg.RunRequest] = []
        self.notes: dict[str, str] = {}
        self._now, self._started, self._newest = time.time(), time.monotonic(), ""
        run_history.fail_abandoned_runs(instance, paths.database)
        # The runs are looked at before the database, which so has the work of each one that has ended.
        self._under_way = _months_under_way(run_history.unfinished_runs(instance))

    def look(self) -> None:
        try:
            comparing.require_every_billing(self.database)
            self._look_at(self.paths.pool(), comparing.published_months(self.database, waits=False))
            remember(self.database, WHOLE_POOL, MonthState())
        except (UserError, OSError) as error:
            self._stopped_by(str(error))

    def summary(self) -> str:
        by_note: dict[str, list[str]] = {}
        for month, note in sorted(self.notes.items(), reverse=True):
            by_note.setdefault(note, []).append(month)
        lines = [f"{', '.join(months)}: {note}" for note, months in by_note.items()]
        return "\n".join(lines) or "Every month and its reports match the files."

    def _look_at(self, pool: Pool, published: dict[str, PublishedMonth]) -> None:
        states = {month: self._restamped(pool, month) for month in behind.months_with_files(pool)}
        self.notes |= dict.fromkeys(set(pool.months()) - set(states), "Its folder is empty.")
        for month in set(published) - set(states):
            if reason := behind.why_to_report(self.database, published[month], are_due=False):
                self.notes[month] = f"{reason} It has no files, so use `ecr report`."
        self._newest = max(states, default="")

        def urgency(month: str) -> tuple[bool, float, str]:
            return month == self._newest, states[month].since, month

        for month in sorted(states, key=urgency, reverse=True):
            state = states[month]
            if month in self._under_way:
                self.notes[month] = self._under_way[month]
            else:
                state = self._after_its_run(state, month, published.get(month))
                remember(self.database, month, state)  # at once, so that no notice is posted twice
                state = self._catch_up(state, pool, month, published.get(month))
            remember(self.database, month, state)

    def _restamped(self, pool: Pool, month: str) -> MonthState:
        state, stamp = recall(self.database, month), stamps.files_stamp(pool, month)
        if stamp == state.stamp:
            return state
        return replace(state, stamp=stamp, since=self._now, tries=0, next_try=0)

    def _after_its_run(self, state: MonthState, month: str, published: PublishedMonth | None) -> MonthState:
        """Takes note of how the month's run has ended, and posts a notice if someone should know."""
        if state.request is None:
            return state
        run = run_history.requested_run(self.instance, state.request)
        delay = min(FIRST_DELAY_SECONDS * 2 ** min(state.tries - 1, 16), LONGEST_DELAY_SECONDS)
        state = replace(state, request=None, next_try=self._now + delay if state.tries else 0)
        # What a run has found out about these very files need not be found out again.
        has_read_them = run is not None and _stamp_read_by(run) == state.stamp
        if run and run.is_success:
            if has_read_them and published:
                comparing.keep_finding_of_run(self.database, month, state.stamp, published)
            return replace(state, refusal=None, failures=0, cause=None)
        failure, run_id = run_history.failure_of(self.instance, run), run.run_id if run else None
        if failure.is_refusal and has_read_them:
            comparing.keep_finding_of_run(self.database, month, state.stamp, published, failure.message)
        if refusal := failure.message if failure.is_refusal else state.refusal:
            notices.post(self.database, month, "refused", refusal, run_id)
            return replace(state, refusal=refusal)
        if state.failures + 1 == FAILURES_TO_TELL:
            notices.post(self.database, month, "failing", failure.message, run_id)
        return replace(state, failures=state.failures + 1, cause=failure.message)

    def _catch_up(
        self, state: MonthState, pool: Pool, month: str, published: PublishedMonth | None
    ) -> MonthState:
        comparison = comparing.last_comparison(self.database, pool, month, published)
        if wait := self._reason_to_wait(state, pool, month, comparison):
            self.notes[month] = wait
            return state
        # A new month needs a run whatever its files hold, so they are read here only if one has failed.
        if comparison is None and (published or state.tries) and comparing.is_quick_to_read(pool, month):
            comparison = comparing.compare(self.database, pool, month, published)
            if stamps.files_stamp(pool, month) != state.stamp:
                self.notes[month] = _STILL_CHANGING
                return state
        to_cost = behind.why_to_cost(published, comparison) if comparison or not published else _TOO_LARGE
        if state.refusal and not to_cost:  # a run keeps the month from showing as failed
            to_cost = "Its files are no longer refused."
        refusal, held_back = (comparison.refusal, comparison.held_back) if comparison else (None, [])
        if not (reason := to_cost or behind.why_to_report(self.database, published, are_due=True)):
            if held_back:
                self.notes[month] = " ".join(held_back)
            return MonthState(state.stamp, state.since)
        self.notes[month] = " ".join([reason, *behind.last_failure(state, self._now), *held_back])
        if (refusal and refusal == state.refusal) or self._now < state.next_try:
            return state
        if not to_cost:
            job = "write_reports"
        elif not state.failures and self._can_reprice(month, published, comparison):
            job = "reprice_month"
        else:  # also for a refused month, whose run fails and so shows the findings
            job = "cost_month"
        return self._ask(replace(state, refusal=refusal), month, job)

    def _reason_to_wait(
        self, state: MonthState, pool: Pool, month: str, comparison: FileComparison | None
    ) -> str | None:
        if pool.timezone != self.timezone or month not in self.loaded:
            return "It is not among the loaded partitions: reload the definitions."
        if abs(self._now - state.since) < stamps.SETTLE_SECONDS:
            return _STILL_CHANGING
        if comparison:
            return None
        if time.monotonic() - self._started > _READING_SECONDS:
            return "Its files are waiting for their turn to be read."
        return _STILL_CHANGING if is_being_copied(pool.watched_files(month)) else None

    def _can_reprice(
        self, month: str, published: PublishedMonth | None, comparison: FileComparison | None
    ) -> bool:
        """Repricing needs the published month's dispatch, which the work folder may no longer have."""
        if not (published and comparison and comparison.changed == ["fuel_actual"]):
            return False
        try:
            with open_intermediates(self.database, month, waits=False) as work:
                require_current(work, actual_cost_adjustment.upstream, "reprice_month")
                differing = work.loaded().hashes.items() ^ published.revision.hashes.items()
        except UserError:
            return False
        return {name for name, _ in differing} <= {"fuel_actual"}

    def _ask(self, state: MonthState, month: str, job: str) -> MonthState:
        request = f"{month}-{time.time_ns()}"
        state = replace(state, request=request, tries=state.tries + 1)
        remember(self.database, month, state)  # first, so that a full disk brings no flood of runs
        place = {PRIORITY_TAG: "2"} if month == self._newest else {PRIORITY_TAG: "1", OLDER_MONTH_TAG: "yes"}
        tags = {REQUEST_TAG: request, STAMP_TAG: state.stamp, **place}
        self.requests.append(
            dg.RunRequest(request, run_history.QUIET, job_name=job, partition_key=month, tags=tags)
        )
        return state

    def _stopped_by(self, cause: str) -> None:
        """The settings, the database, its register or the work folder cannot be used, so no month can run."""
        self.notes["Every month"] = f"Nothing can be compared or run. {cause}"
        state = recall(self.database, WHOLE_POOL)
        state = replace(state, since=state.since or self._now)
        try:
            if self._now - state.since >= SECONDS_TO_TELL and not state.failures:
                notices.post(self.database, None, "stopped", cause)
                state = replace(state, failures=1)
            remember(self.database, WHOLE_POOL, state)
        except OSError:  # the note says why
            return


def _stamp_read_by(run: dg.DagsterRun) -> str | None:
    """None for a run that reads no files, and for a re-execution, which may have left steps out."""
    return None if run.job_name == "write_reports" or run.parent_run_id else run.tags.get(STAMP_TAG)


def _months_under_way(runs: list[dg.DagsterRun]) -> dict[str, str]:
    """A note for each month that has a run to wait for.

    A backfill's run that is still in the queue is not waited for, since it may be far down.
    """
    notes = {}
    for run in runs:
        is_queued = run.status in (dg.DagsterRunStatus.QUEUED, dg.DagsterRunStatus.NOT_STARTED)
        if MONTH_TAG in run.tags and not (is_queued and BACKFILL_TAG in run.tags):
            notes[run.tags[MONTH_TAG]] = "Its run is in the queue." if is_queued else "Its run is under way."
    return notes
