"""Running what numba-cuda compiles on the host: its LLVM IR, one thread after another."""

import ctypes
import functools
import itertools

import llvmlite.binding as llvm

from tests.emulated_gpu.ptx import TARGET

_C_TYPES = {"i1": ctypes.c_bool, "i8": ctypes.c_int8, "i32": ctypes.c_int32, "i64": ctypes.c_int64}
_C_TYPES |= {"ptr": ctypes.c_void_p, "double": ctypes.c_double}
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
        entry = module.get_function(library._entry_name)
        self._types = [_C_TYPES[str(argument.type)] for argument in entry.arguments]
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self._address = self._engine.get_function_address(library._entry_name)

    def run(self, machine, shape, parameters):
        blocks, threads, *_ = shape
        places = (ctypes.c_void_p * len(self._types)).from_address(parameters)
        values = [kind.from_address(at) for kind, at in zip(self._types, places, strict=True)]
        for value in values:
            if isinstance(value, ctypes.c_void_p) and value.value:
                machine.bytes_at(value.value, 1)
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


class NumbaCode:
    def __init__(self, library):
        self._library, self.name = library, library.name

    def named(self, name):
        assert name == self._library._entry_name
        return self

    def ptx(self):
        return self._library.get_asm_str(cc=divmod(TARGET, 10))

    def run(self, machine, shape, parameters):
        _host_kernel(self._library).run(machine, shape, parameters)
