"""Makes Numba link a kernel's helpers once, at the top.

Left alone, it links and optimises a helper's whole call tree again for every function above it, which for the
simulator takes several times as long as all the rest of compiling.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite.binding import Linkage, create_pass_builder, create_pipeline_tuning_options, parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _HelperLibrary(JITCodeLibrary):
    """Holds one helper, and only notes the helpers that it calls."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: list[_HelperLibrary] = []

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _HelperLibrary):
            self.callees.append(library)
        else:
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        """Everything is optimised once, as part of the kernel."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """A helper is never run alone, so it needs no machine code. Numba only asks for its environment's address."""
        names = [each.name for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        stand_in = parse_assembly("\n".join(f'@"{name}" = common global ptr null' for name in names))
        stand_in.triple, stand_in.data_layout = self._final_module.triple, self._codegen._data_layout
        self._codegen._add_module(stand_in)
        self._codegen._engine.finalize_object()
        self._finalized = True


class _KernelLibrary(_HelperLibrary):
    def finalize(self) -> None:
        # The linker drops what nothing refers to yet, so callers must come before their callees.
        for helper in reversed(list(_callees_first(self.callees, set()))):
            JITCodeLibrary.add_linking_library(self, helper)
        super().finalize()

    def _finalize_final_module(self) -> None:
        JITCodeLibrary._finalize_final_module(self)

    def _optimize_final_module(self) -> None:
        # Otherwise calls would go to the helpers' own modules, in which nothing is inlined.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = Linkage.internal
        # Most loops in kernels go round once or twice, so unrolling them only costs time, in compiling and in running.
        options = create_pipeline_tuning_options(speed_level=3)
        options.loop_unrolling, options.loop_vectorization = False, True
        passes = create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


def _callees_first(libraries: list[_HelperLibrary], seen: set[_HelperLibrary]) -> Iterator[_HelperLibrary]:
    for library in libraries:
        if library not in seen:
            seen.add(library)
            yield from _callees_first(library.callees, seen)
            yield library


class HelperCompiler(Compiler):
    library_class = _HelperLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(HelperCompiler):
    library_class = _KernelLibrary
