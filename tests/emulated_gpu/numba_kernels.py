"""Running what numba-cuda compiles, on the host.

The real dispatcher types the arguments, compiles the kernel and flattens the launch. Only the last
step differs: its LLVM IR goes to the host's code generator, and the threads run one by one.
"""

import contextlib
import ctypes
import functools
import itertools
from types import SimpleNamespace
from unittest import mock

import llvmlite.binding as llvm
from numba.cuda import codegen, dispatcher

CAPABILITY = (8, 0)
_REGISTERS = ("tid", "ctaid", "ntid")


class HostKernel:
    def __init__(self, library):
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_default_triple().create_target_machine(jit=True)
        special_registers = "\n".join(
            f"@{name} = global i32 0\n"
            f"define i32 @read_{name}.x() {{ %value = load i32, ptr @{name}\n ret i32 %value }}"
            for name in _REGISTERS
        )
        sources = [ir.replace("llvm.nvvm.read.ptx.sreg.", "read_") for ir in library.llvm_strs]
        module, *others = map(llvm.parse_assembly, [special_registers, *sources])
        for part in (module, *others):
            part.triple, part.data_layout = machine.triple, str(machine.target_data)
        for other in others:
            module.link_in(other)
        undefined = [f.name for f in module.functions if f.is_declaration]
        assert all(name.startswith("llvm.") and "nvvm" not in name for name in undefined), undefined
        for function in module.functions:
            if not function.is_declaration and function.name != library._entry_name:
                function.linkage = "internal"  # so that each helper is optimised only where inlined
        passes = llvm.create_pass_builder(
            machine, llvm.create_pipeline_tuning_options(speed_level=1)
        )
        passes.getModulePassManager().run(module, passes)
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self._address = self._engine.get_function_address(library._entry_name)

    def launch(self, blocks, threads, arguments):
        # As cuda.core passes them: a bool is a C bool, and an int is as wide as a pointer.
        plain = {bool: ctypes.c_bool, int: ctypes.c_ssize_t}
        values = [plain[type(a)](a) if type(a) in plain else a for a in arguments]
        assert 8 * len(values) <= 4096, "CUDA limits a kernel's parameters to 4 KB"
        run = ctypes.CFUNCTYPE(None, *map(type, values))(self._address)
        thread, block, block_size = (
            ctypes.c_int32.from_address(self._engine.get_global_value_address(name))
            for name in _REGISTERS
        )
        block_size.value = threads
        for block.value, thread.value in itertools.product(range(blocks), range(threads)):
            run(*values)


_host_kernel = functools.cache(HostKernel)


def _load(library):
    library.get_cubin()  # as a GPU would need, and as numba's cache keeps
    return SimpleNamespace(kernel=_host_kernel(library), module=None)


def _launch(stream, config, kernel, *arguments):
    assert int(stream.handle) == 0, "launches must share the default stream with CuPy"
    assert config.grid[1:] == config.block[1:] == (1, 1)
    kernel.launch(config.grid[0], config.block[0], arguments)


@contextlib.contextmanager
def numba_cuda_on_the_host():
    device = SimpleNamespace(compute_capability=CAPABILITY)
    with (
        mock.patch.object(dispatcher, "get_current_device", return_value=device),
        mock.patch.object(
            codegen.devices, "get_context", return_value=SimpleNamespace(device=device)
        ),
        mock.patch.object(dispatcher, "launch", _launch),
        mock.patch.object(dispatcher._Kernel, "initialize_once", autospec=True),
        mock.patch.object(codegen.CUDACodeLibrary, "get_cufunc", _load),
        mock.patch("numba.cuda.gpus", [contextlib.nullcontext()]),
    ):
        yield
