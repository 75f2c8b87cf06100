"""Processor time and peak memory of one call."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

Call = Callable[[], Any]


def seconds(call: Call, batch: float = 0.1) -> tuple[float, Any]:
    """Processor time per call, over as many calls as fill `batch` seconds; and its result."""
    gc.collect()
    calls, start = 0, time.process_time()
    while True:
        result = call()
        calls += 1
        if (spent := time.process_time() - start) >= batch:
            return spent / calls, result


def peak_bytes(call: Call) -> int:
    """The most memory that Python and NumPy hold at once for the call, beyond its inputs."""
    gc.collect()
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
