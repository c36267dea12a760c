"""An explanation as people read it: each function yields the blocks that `ecr explain` prints."""
