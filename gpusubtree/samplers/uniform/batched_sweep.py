"""The batches that make up a sweep of `batched`. These numbers change its speed, never its law."""

from gpusubtree.replica.chains.batched.pieces import Batch
from gpusubtree.replica.chains.batched.sweep import AT_ONCE, IN_TURN, SQUARES


def batches_of_a_sweep(dimension: int, n: int) -> list[Batch]:
    twigs, large = (
        Batch(AT_ONCE, 8, 1, min(7, n // 2), 2),
        Batch(IN_TURN, -(-n // 16), 1, n // 2, 2),
    )
    boards = range(4 if dimension == 2 else 12)
    return [large, *(batch for board in boards for batch in (twigs, Batch(SQUARES, board)))]
