"""One file that says what a machine is, whether its GPUs compute rightly, and how fast."""

import contextlib
import json
import logging
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpusubtree.backends import CpuBackend, cuda_setup, inventory
from gpusubtree.errors import DeviceError, InputError
from gpusubtree.run.self_check import check_gpu

log = logging.getLogger(__name__)


@contextlib.contextmanager
def machine_report(path: str | None, timings: dict[str, Any]) -> Iterator[None]:
    """The body fills in the timings. The file is written even if a GPU fails, and says so."""
    if path is None:
        yield
        return
    obstacle, gpus = cuda_setup.why_no_cuda(), inventory.gpus()
    checks: list[dict[str, Any]] = []
    report = {
        "versions": inventory.versions(),
        "system": platform.platform(),
        "cpu": {"name": inventory.processor(), "threads": CpuBackend().concurrency},
        "driver": cuda_setup.driver_version(),
        "gpus": [gpu._asdict() for gpu in gpus],
        "cuda_available": obstacle is None,
        "self_check": checks,
        "timings": timings,
    }
    _write(path, report)
    try:
        for index in range(0 if obstacle else len(gpus)):
            for what, failure in check_gpu(index):
                checks.append({"gpu": index, "run": what, "failure": failure and str(failure)})
        yield
    except DeviceError as error:
        report["failure"] = str(error)
        raise
    finally:
        _write(path, report)
        log.info("Wrote %s.", path)


def _write(path: str, report: dict[str, Any]) -> None:
    try:
        Path(path).write_text(json.dumps(report, indent=2) + "\n", "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Use another folder.") from None
