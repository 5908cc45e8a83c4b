"""`kwsp compile`: compiles every kernel now, for scripts and images."""


def command() -> None:
    """Compile every kernel and wait for it, so that no later command is held back."""
    from kwsp.cli.console import console
    from kwsp.errors import InputError
    from kwsp.jit.background import compile_all
    from kwsp.jit.cache import cache_folder, is_writable
    from kwsp.solver.methods import ALL_KERNELS

    if not is_writable():
        raise InputError(f"{cache_folder()} cannot be written. Set KWSP_CACHE to a folder that can.")
    errors = console(stderr=True)
    for done in compile_all(ALL_KERNELS):
        errors.print(f"compiled {done} of {len(ALL_KERNELS)}")
    console().print(f"All {len(ALL_KERNELS)} kernels are compiled, in {cache_folder()}.", soft_wrap=True)
