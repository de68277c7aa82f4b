"""The compiled extension, in the fastest build that this processor runs. The modules here give it types."""

import os
from importlib import import_module
from typing import Any

from lagwise._base.errors import LagwiseError

RUNNABLE: list[str] = import_module("lagwise._kernel._baseline").runnable_builds()
BUILD = os.environ.get("LAGWISE_KERNEL", "").strip().lower() or RUNNABLE[-1]
if BUILD not in RUNNABLE:
    raise LagwiseError(
        f"LAGWISE_KERNEL is {BUILD!r}, which this machine cannot run. Unset it, or use one of: {', '.join(RUNNABLE)}."
    )
core: Any = import_module(f"lagwise._kernel._{BUILD}")
