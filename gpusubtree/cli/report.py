"""Saying what a command has stored."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpusubtree.io.store import Store


def print_written(store: "Store") -> None:
    caveat = "" if store.diagnostics.converged else " They have NOT converged."
    if store.diagnostics.method == "unchecked":
        caveat = " Their burn-in is NOT checked."
    count = f"{store.written:,} trees" if store.written > 1 else "1 tree"
    what = f"the observables of {count}" if store.observables_only else count
    print(f"Wrote {what} to {store.path} (seed {store.run.seed}).{caveat}")
    if (rate := store.acceptance_rate()) is not None:
        print(f"Acceptance rate: {rate:.3g}.")
