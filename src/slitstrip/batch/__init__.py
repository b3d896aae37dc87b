"""Many independent jobs on an Executor."""

from .runner import run_batch

__all__ = ["run_batch"]
