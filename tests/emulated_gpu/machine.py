"""The emulated GPUs: their contexts, their memory, and what a launch does."""

import contextlib
import ctypes
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tests.emulated_gpu import ptx, raw_kernels

# The driver's codes, which the runtime shares.
INVALID_VALUE, OUT_OF_MEMORY, UNAVAILABLE, NO_DEVICE, INVALID_DEVICE = 1, 2, 46, 100, 101
INVALID_CONTEXT, INVALID_HANDLE, ILLEGAL_ADDRESS, TIMEOUT, UNKNOWN = 201, 400, 700, 702, 999

TOO_LARGE_TO_COOPERATE = 720

DEFAULT_SHARED_BYTES = 48 * 1024
INTERPRETED = "the PTX itself"
"""In the place of a host build: every kernel runs in the interpreter, and is counted."""


class Shape(NamedTuple):
    blocks: int
    threads_per_block: int
    shared_bytes: int
    is_cooperative: bool = False


class Launch(NamedTuple):
    code: object
    shape: Shape
    counts: ptx.Counts | None

    @property
    def threads(self):
        return self.shape.blocks * self.shape.threads_per_block


class CudaFailure(Exception):
    def __init__(self, code):
        self.code = code


def require(condition, code):
    if not condition:
        raise CudaFailure(code)


@dataclass
class Gpu:
    """Tests may change its traits, but for the capability."""

    capability: int
    memory: int = 2**30
    multiprocessors: int = 2
    shared_bytes: int = 64 * 1024
    has_watchdog: bool = False
    can_cooperate: bool = True
    is_busy: bool = False
    """In exclusive mode, with another process on it."""
    launch_error: Callable[[int], int] = lambda threads: 0

    def resident_blocks(self, threads, shared_bytes):
        """On one multiprocessor, as if every kernel had the registers for 20 warps."""
        return max(1, min(640 // threads, self.shared_bytes // max(1, shared_bytes)))

    def attribute(self, name):
        return {
            "COMPUTE_CAPABILITY_MAJOR": self.capability // 10,
            "COMPUTE_CAPABILITY_MINOR": self.capability % 10,
            "MULTIPROCESSOR_COUNT": self.multiprocessors,
            "MAX_SHARED_MEMORY_PER_BLOCK_OPTIN": self.shared_bytes,
            "KERNEL_EXEC_TIMEOUT": self.has_watchdog,
            "COOPERATIVE_LAUNCH": self.can_cooperate,
        }.get(name, 0)


@dataclass
class Function:
    """A module's kernel is for the GPU that loaded it, and a library's for any."""

    ordinal: int | None
    code: object
    shared_bytes: int = DEFAULT_SHARED_BYTES


@dataclass
class Machine:
    gpus: list[Gpu] = field(default_factory=list)
    build: raw_kernels.Build = raw_kernels.ADDRESS
    launches: list[Launch] = field(default_factory=list)
    crashes: list[BaseException] = field(default_factory=list)
    """What the sanitizers found, or the stand-in itself raised."""
    bytes_fetched: int = 0
    bytes_uploaded: int = 0
    contexts: set[int] = field(default_factory=set)
    """The GPUs on which one has ever been made."""
    blocks: dict[int, tuple[int, np.ndarray]] = field(default_factory=dict)
    extents: dict[int, int] = field(default_factory=dict)
    """The bytes of each array that CuPy cut from a block."""
    loading: object = None

    def __post_init__(self):
        self._thread, self._lock = threading.local(), threading.RLock()

    @property
    def raw_launches(self):
        return [launch for launch in self.launches if isinstance(launch.code, raw_kernels.RawCode)]

    def plug(self, capabilities):
        self.gpus = [Gpu(int(capability)) for capability in capabilities.split(",")]
        self.build, self.launches, self.crashes = raw_kernels.ADDRESS, [], []

    @contextlib.contextmanager
    def plugged(self, capabilities):
        self.plug(capabilities)
        try:
            yield self
        finally:
            self.gpus = []
            for crash in self.crashes:
                raise crash

    def call(self, entry, arguments):
        with self._lock:
            entry(*arguments)

    def gpu(self, ordinal):
        require(0 <= (ordinal := ctypes.c_int(ordinal).value) < len(self.gpus), INVALID_DEVICE)
        return self.gpus[ordinal]

    @property
    def stack(self):
        """The GPUs of this thread's contexts. The last is current."""
        return vars(self._thread).setdefault("stack", [])

    @property
    def current(self):
        require(self.stack, INVALID_CONTEXT)
        return self.stack[-1]

    def open_context(self, ordinal):
        require(not self.gpu(ordinal).is_busy, UNAVAILABLE)
        self.contexts.add(ordinal)

    def free_memory(self):
        used = sum(len(block) for owner, block in self.blocks.values() if owner == self.current)
        return max(0, self.gpu(self.current).memory - used)

    def allocate(self, size):
        require(size <= self.free_memory(), OUT_OF_MEMORY)
        spare = np.full(size + 512, 0xA5, np.uint8)
        block = spare[-spare.ctypes.data % 512 :][:size]
        self.blocks[block.ctypes.data] = self.current, block
        return block.ctypes.data

    def bytes_at(self, address, size):
        """They must be the current GPU's."""
        for start, (owner, block) in self.blocks.items():
            if start <= address and address + size <= start + len(block) and owner == self.current:
                return block[address - start :][:size]
        raise CudaFailure(ILLEGAL_ADDRESS)

    def launch(self, function, shape, parameters):
        gpu, counts = self.gpu(self.current), None
        require(function.ordinal in (None, self.current), INVALID_HANDLE)
        require(shape.blocks > 0 and shape.shared_bytes <= function.shared_bytes, INVALID_VALUE)
        fits = shape.blocks <= gpu.multiprocessors * gpu.resident_blocks(*shape[1:3])
        require(fits or not shape.is_cooperative, TOO_LARGE_TO_COOPERATE)
        code = gpu.launch_error(shape.blocks * shape.threads_per_block)
        require(code == 0, code)
        if self.build == INTERPRETED:
            counts = ptx.interpret(function.code.ptx(), shape, parameters, self._arrays())
        else:
            function.code.run(self, shape, parameters)
        self.launches.append(Launch(function.code, shape, counts))

    def _arrays(self):
        """The address and the length of each, less those that were freed and overwritten."""
        live = []
        for address, size in reversed(self.extents.items()):
            if not any(
                address < start + length and start < address + size for start, length in live
            ):
                live.append((address, size))
        self.extents = dict(reversed(live))
        return live
