"""Many independent jobs on an Executor."""
