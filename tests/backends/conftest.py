import os
import subprocess

import pytest

from tests.emulated_gpu import raw_kernels


@pytest.fixture
def racing_gpu(emulated_gpu):
    """The stand-in, with lanes as threads under ThreadSanitizer. Without that, CI fails."""
    idle = raw_kernels.program_for("void idle() {}", "idle", (), raw_kernels.THREAD)
    done = subprocess.run([idle, "1", "32", "0", "0"], input=b"", capture_output=True)
    if done.returncode:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"ThreadSanitizer cannot start, so races go unseen: {done.stderr.decode()[:200]}")
    emulated_gpu.build = raw_kernels.THREAD
    return emulated_gpu
