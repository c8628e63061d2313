"""Whether this numba has the private names that the quick compiler needs.

If it lacks one, routines are compiled by plain `njit`, which is slower and gives the same trees.
"""

import functools
import logging
import os
import pkgutil

log = logging.getLogger(__name__)

LIBRARY = "builtins", "iterators", "numbers", "rangeobj", "tupleobj"
"""The modules of `numba.cpython` that replica code needs."""
PASSES = (
    "untyped_passes:TranslateByteCode",
    "untyped_passes:FixupArgs",
    "untyped_passes:GenericRewrites",
    "untyped_passes:ReconstructSSA",
    "typed_passes:NopythonTypeInference",
    "typed_passes:PreLowerStripPhis",
    "typed_passes:AnnotateTypes",
    "typed_passes:NativeLowering",
    "typed_passes:NoPythonBackend",
)
"""The passes of `numba.core` that it needs."""
NAMES = (
    *PASSES,
    "base:BaseContext.install_registry",
    "codegen:JITCPUCodegen._function_pass_manager",
    "codegen:JITCPUCodegen.create_library",
    "codegen:JITCPUCodegen.set_env",
    "codegen:JITCodeLibrary._finalize_final_module",
    "codegen:JITCodeLibrary._optimize_final_module",
    "codegen:JITCodeLibrary._optimize_functions",
    "compiler:Compiler.define_pipelines",
    "compiler_lock:global_compiler_lock",
    "compiler_machinery:PassManager._ENFORCING",
    "cpu:CPUContext.load_additional_registries",
    "cpu:CPUContext.post_lowering",
    "cpu:CPUTargetOptions._nrt",
    "cpu:CPUTargetOptions.no_cfunc_wrapper",
    "typing.context:Context.load_additional_registries",
)


@functools.cache
def compiles_quickly() -> bool:
    if os.environ.get("GPUSUBTREE_COMPILER") == "plain":
        return False
    for name in NAMES:
        try:
            pkgutil.resolve_name(f"numba.core.{name}")
        except (ImportError, AttributeError):
            log.info("This numba has no %s, so compiling takes longer.", name.partition(":")[2])
            return False
    return True
