"""A single month would leave a core idle, so a second process works it while the first loads Dagster.

A stage that is current does no work, so the run needs nothing from here. If any of this fails, the run does
the work itself, meets the same fault, and reports it.
"""

from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from ecr_assets.files import read_record, write_record
from ecr_assets.launch.month_run import RunOptions
from ecr_assets.pipeline.chain import work_stages
from ecr_assets.pipeline.input_facts import InputFacts, input_facts
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.loading import load_inputs


@dataclass(frozen=True)
class HeadStart:
    """`stages` is `work_ahead` in the other process. `scratch` is a folder that both can use."""

    scratch: Path
    stages: Future[bool]

    def input_facts(self) -> InputFacts | None:
        """None until the files have been read. The run can record them while the stages are worked."""
        return read_record(_facts_file(self.scratch), InputFacts)

    def has_dispatched(self) -> bool:
        return not self.stages.exception() and self.stages.result()


def work_ahead(options: RunOptions, month: str, scratch: Path) -> bool:
    """Stores every stage, so that the Dagster run finds it current. Says whether the month was dispatched."""
    with open_intermediates(options.paths.database, month) as work:
        load_inputs(work, options.paths.pool(), restate=options.restate)
        write_record(_facts_file(scratch), input_facts(work))
        return not work_stages(work, options.solver)["reconstruction"].is_reused


def _facts_file(scratch: Path) -> Path:
    return scratch / "inputs.json"
