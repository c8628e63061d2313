"""numba's cache on disk, as a cluster needs it. A cache may only ever save time.

A damaged entry is compiled again, a folder that cannot be written is still read, and each kind of
processor has files of its own, so that two never race for one index.
"""

import contextlib
import hashlib
import inspect
from collections.abc import Callable
from typing import Any

from numba import config
from numba.core import caching
from numba.core.registry import CPUDispatcher, cpu_target


class _AnyFolder(caching.InTreeCacheLocator):
    """The last resort, which need not be writable."""

    def ensure_cache_path(self) -> None:
        pass


class _Entries(caching.CompileResultCacheImpl):
    _locator_classes = (*caching.CacheImpl._locator_classes, _AnyFolder)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        processor = repr(cpu_target.target_context.codegen().magic_tuple())
        tag = hashlib.sha256(processor.encode()).hexdigest()[:8]
        return f"{super().get_filename_base(fullname, abiflags)}.{tag}"


class _Forgiving:
    """What a cache of any target needs, to survive damaged files and full disks."""

    def _load_overload(self: Any, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):  # a cut pickle may raise nearly anything
            return super()._load_overload(signature, context)  # type: ignore[misc]
        return None

    def _save_overload(self: Any, signature: Any, compiled: Any) -> None:
        save = super()._save_overload  # type: ignore[misc]
        try:
            save(signature, compiled)
        except Exception:  # its index may be damaged
            with contextlib.suppress(OSError):
                self.flush()
                save(signature, compiled)


class _CpuCache(_Forgiving, caching.FunctionCache):
    _impl_class = _Entries

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Where `warm` would have written, before the folder became read-only.
        kind = caching.UserProvidedCacheLocator if config.CACHE_DIR else caching.InTreeCacheLocator
        first = kind(function, inspect.getfile(function))
        self._read_only = None
        if first.get_cache_path() != self.cache_path:
            place = first.get_cache_path(), self._impl.filename_base, first.get_source_stamp()
            self._read_only = caching.IndexDataCacheFile(*place)

    def _load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            key = self._index_key(signature, context.codegen())
            if self._read_only and (entry := self._read_only.load(key)):
                return self._impl.rebuild(context, entry)
        return super()._load_overload(signature, context)

    @property
    def is_writable(self) -> bool:
        return not isinstance(self._impl.locator, _AnyFolder)


def give_a_cache(dispatcher: Any) -> None:
    if isinstance(dispatcher, CPUDispatcher):
        dispatcher._cache = _CpuCache(dispatcher.py_func)
    else:
        dispatcher.enable_caching()
        kind = type(dispatcher._cache)
        dispatcher._cache.__class__ = type(kind.__name__, (_Forgiving, kind), {})
