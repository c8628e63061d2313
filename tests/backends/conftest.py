import subprocess

import pytest

from tests.emulated_gpu import raw_kernels


@pytest.fixture
def racing_gpu(emulated_gpu):
    """Lanes run as threads under ThreadSanitizer, or where it cannot start, in shuffled orders."""
    idle = raw_kernels.program_for("void idle() {}", "idle", (), raw_kernels.THREAD)
    done = subprocess.run([idle, "1", "32", "0", "0"], input=b"", capture_output=True)
    if done.returncode == 0:
        emulated_gpu.build = raw_kernels.THREAD
    else:
        assert b"FATAL: ThreadSanitizer" in done.stderr
    return emulated_gpu
