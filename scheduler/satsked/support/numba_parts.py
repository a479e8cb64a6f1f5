"""All that we use of Numba's private parts, and the slower public way for a Numba that lacks them."""

import functools
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")
_END_OF_PICKLE = b"."
_CONFIG: Any = numba.config  # its names are made as it is imported


@functools.cache
def has_private_parts() -> bool:
    try:
        from numba.core.caching import Cache, IndexDataCacheFile
        from numba.core.cpu import CPUTargetOptions
        from numba.core.dispatcher import Dispatcher
        from numba.core.runtime import rtsys

        attributes = {Dispatcher: "_cache", Cache: "_cache_file", IndexDataCacheFile: "_source_stamp"}
        return (
            all(name in vars(kind)["__init__"].__code__.co_names for kind, name in attributes.items())
            and all(hasattr(CPUTargetOptions, option) for option in _PRIVATE_OPTIONS)
            and all(map(callable, (Cache._load_overload, Cache.flush, rtsys.initialize)))
        )
    except (ImportError, AttributeError, KeyError):
        return False


def guard_cache(dispatcher: Any, stamp: object, is_lean: bool) -> None:
    """Numba watches only a kernel's own file, and would keep an outdated copy of a kernel from another."""
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_cache_file"):  # compiling is switched off
        return
    cache._cache_file._source_stamp, load_with_compiler = stamp, cache.load_overload

    def load(signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        try:
            if not is_lean:
                return load_with_compiler(signature, context)
            # Numba would first import all that it needs to compile, SciPy too: a third of a short command's time.
            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except OSError:  # another process is writing it
            return None
        except Exception:  # a file that was cut short fails in any of pickle's ways
            cache.flush()
            return None

    cache.load_overload = load


@functools.cache
def _own_cache_folder(package: str) -> Path:
    """Any change to the package's source gives another. Files that were cut short are removed from it."""
    import platformdirs

    home = Path(sys.modules[package].__file__ or "").parent
    stamp = zlib.crc32(b"".join(path.read_bytes() for path in sorted(home.rglob("*.py"))))
    folder = Path(_CONFIG.CACHE_DIR or platformdirs.user_cache_dir("satsked")) / f"kernels-{stamp:08x}"
    for path in folder.rglob("*.nb[ic]"):
        with path.open("rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - 1, 0))
            is_whole = stream.read() == _END_OF_PICKLE
        if not is_whole:
            path.unlink(missing_ok=True)
    return folder


def publicly_compiled(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    folder, usual_folder = _own_cache_folder(function.__module__.partition(".")[0]), _CONFIG.CACHE_DIR
    _CONFIG.CACHE_DIR = str(folder)
    try:
        return numba.njit(**{name: value for name, value in options.items() if name not in _PRIVATE_OPTIONS})(function)
    finally:
        _CONFIG.CACHE_DIR = usual_folder
