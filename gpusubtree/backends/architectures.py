"""How many warps of a kernel fit on a multiprocessor, by NVIDIA's allocation rules."""

from typing import NamedTuple

WARP = 32


class Architecture(NamedTuple):
    """The limits of one multiprocessor."""

    warps: int
    blocks: int
    shared_bytes: int
    reserved_bytes: int  # of shared memory, for each block
    shared_unit: int

    def resident_warps(self, registers: int, threads_per_block: int, shared_bytes: int) -> int:
        warps_per_block = threads_per_block // WARP
        # Four schedulers have 16,384 registers each, which warps take 256 at a time.
        warps = min(self.warps, 4 * (16384 // _round_up(registers * WARP, 256)))
        shared = max(1, _round_up(shared_bytes + self.reserved_bytes, self.shared_unit))
        return warps_per_block * min(
            self.blocks, warps // warps_per_block, self.shared_bytes // shared
        )


ARCHITECTURES = {
    75: Architecture(32, 16, 64 * 1024, 0, 256),
    80: Architecture(64, 32, 164 * 1024, 1024, 128),
    86: Architecture(48, 16, 100 * 1024, 1024, 128),
    90: Architecture(64, 32, 228 * 1024, 1024, 128),
    120: Architecture(48, 24, 100 * 1024, 1024, 128),
}


def _round_up(size: int, unit: int) -> int:
    return -(-size // unit) * unit
