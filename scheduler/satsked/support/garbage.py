"""Python's search for garbage, in the processes that are wholly ours."""

import gc


def collect_seldom() -> None:
    """Imports and schedules are many objects and no garbage. Searching them often takes a quarter of a short run."""
    gc.set_threshold(300_000)
