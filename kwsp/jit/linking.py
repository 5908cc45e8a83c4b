"""Makes Numba link a kernel's helpers once, at the top.

Left alone, it links and optimises a helper's whole call tree again for every function above it, which for the
simulator takes several times as long as all the rest of compiling.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite.binding import Linkage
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

    def _verify_declare_only_symbols(self) -> None:
        """The callees are meant to be declarations here."""


class _KernelLibrary(_HelperLibrary):
    def finalize(self) -> None:
        # The linker drops what nothing refers to yet, so callers must come before their callees.
        for helper in reversed(list(_callees_first(self.callees, set()))):
            JITCodeLibrary.add_linking_library(self, helper)
        super().finalize()
        JITCodeLibrary._verify_declare_only_symbols(self)

    def _optimize_final_module(self) -> None:
        # Otherwise calls would go to the helpers' own modules, in which nothing is inlined.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = Linkage.internal
        super()._optimize_final_module()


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
