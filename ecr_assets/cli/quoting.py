"""Until the commands import this from its new home."""

from ecr_assets.operating_system import quoted as quoted
