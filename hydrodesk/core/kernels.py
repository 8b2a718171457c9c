"""Compiled kernels. Importing this imports numba, so only solver modules do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from hydrodesk.core.threads import COMPILING


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, cached on disk and free of the GIL.

    numba's `parallel=True` can abort the process when two QThreads call it. Use `threads.thread_map`, which is as fast.
    """
    return numba.njit(**{"cache": True, "nogil": True, "error_model": "numpy", **options})


class _CompileWatch(event.Listener):
    """numba compiles under one lock, so the depth needs none of its own."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        COMPILING.set()

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if not self.depth:
            COMPILING.clear()


event.register("numba:compile", _CompileWatch())
