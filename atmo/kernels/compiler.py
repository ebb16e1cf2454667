"""Compile an entry kernel and all that it calls as one program.

Numba optimises each function and generates its machine code, and then does both again in each caller. Here a
kernel is only translated to LLVM's language. `link` does the rest, once for each entry kernel. Where one
entry kernel calls another, it calls that one's machine code, so the two can be compiled side by side.
"""

import copy
from typing import Any, NamedTuple

from llvmlite.binding import Linkage
from numba.core import compiler, itanium_mangler, sigutils, types, typing
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import CPUDispatcher

from atmo.kernels.by_pointer import by_pointer
from atmo.runtime.garbage import no_garbage_collection

_OPTIONS: dict[str, object] = {
    "nopython": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "forceinline": False,  # or a kernel would take these two from whichever caller is compiled first
    "fastmath": False,
    "_nrt": False,  # kernels allocate nothing, so calls need not count references to each array
}


class Translator(CPUDispatcher):  # type: ignore[misc]
    """What Numba sees of a kernel. It holds a translation for each signature, and no machine code."""

    def __init__(self, function: Any, options: dict[str, object]) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=_Translation)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would translate the kernel once more for each constant that a caller passes."""
        return super().get_call_template(
            tuple(map(types.unliteral, args)),  # type: ignore[attr-defined]
            {name: types.unliteral(kind) for name, kind in kws.items()},  # type: ignore[attr-defined]
        )

    def add_overload(self, translated: Any) -> None:
        self.targetctx.insert_user_function(translated.entry_point, translated.fndesc, [translated.library])
        self.overloads[translated.signature.args] = translated


class EntryTranslator(Translator):
    """What other kernels see of an entry kernel. They call its machine code."""

    def __init__(self, function: Any, options: dict[str, object], machine_code: Any) -> None:
        super().__init__(function, options)
        self._machine_code = machine_code

    def compile(self, signature: Any) -> Any:
        inner_types = tuple(sigutils.normalize_signature(signature)[0])
        outer_types = tuple(getattr(kind, "pointee", kind) for kind in inner_types)
        if inner_types not in self.overloads and tuple(map(by_pointer, outer_types)) == inner_types:
            self._machine_code.compile(outer_types)
            compiled = self._machine_code.overloads[outer_types]
            part = _Part(self.targetctx.codegen(), self.__name__)
            part.needs = (Need(self.__module__, self.__qualname__, outer_types),)
            signature = typing.signature(compiled.signature.return_type, *inner_types)
            self.add_overload(compiled._replace(entry_point=part, library=part, signature=signature))
        return super().compile(inner_types)


class Need(NamedTuple):
    """An entry kernel that must be loaded before the code that calls it."""

    module: str
    name: str
    argument_types: tuple[Any, ...]


class _Translation(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        # Numba looks a callee up by its entry point, for which any object serves.
        return super().compile_extra(function)._replace(entry_point=self.state.library)


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of one kernel, with a list of those that it calls."""

    needs: tuple[Need, ...] = ()

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True


def link(kernel: Translator, argument_types: tuple[Any, ...], key: str) -> Any:
    """Machine code for the kernel and its callees, as Numba's `CompileResult`, which Python can call.

    The code's symbols are named by `key`. Numba's own names are unique only within the process that compiles.
    """
    inner_types = tuple(map(by_pointer, argument_types))
    with no_garbage_collection():
        kernel.compile(inner_types)
    translated = kernel.overloads[inner_types]
    context, inner, environment = translated.target_context, translated.fndesc, translated.environment
    outer = copy.copy(inner)
    outer.mangled_name = itanium_mangler.mangle(f"atmo.{key}", ())
    outer.env_name += key

    program = _Part(context.codegen(), translated.library.name)
    program.enable_object_caching()
    with context.push_code_library(program):
        context.create_cpython_wrapper(program, outer, environment, translated.call_helper, release_gil=True)
    module = program._final_module
    module.get_function(outer.mangled_name).name = inner.mangled_name
    program.needs = _link_callees(module, translated.library)
    module.get_function(inner.mangled_name).name = outer.mangled_name
    _optimise(module, {outer.mangled_name, outer.llvm_cpython_wrapper_name}, context.codegen())
    program._finalize_final_module()

    compiled = translated._replace(
        library=program,
        fndesc=outer,
        entry_point=context.get_executable(program, outer, environment),
        signature=typing.signature(translated.signature.return_type, *argument_types),
        type_annotation=None,
    )
    for each in compiled._find_referenced_environments():  # such as that of a kernel that prints
        context.codegen().set_env(each.env_name, each)
    return compiled


def _link_callees(module: Any, root: _Part) -> tuple[Need, ...]:
    """LLVM takes from a part only what the module calls so far, so callers must come before their callees."""
    parts, needs = [root], []
    for part in parts:
        if need := getattr(part, "needs", ()):
            needs += need
            continue
        module.link_in(part._get_module_for_linking(), preserve=True)
        if isinstance(part, _Part):
            parts += [each for each in dict.fromkeys(part._linking_libraries) if each not in parts]
    return tuple(needs)


def _optimise(module: Any, exported: set[str], codegen: Any) -> None:
    """Hide all else, so that LLVM may drop unused code and inline a function that has one caller."""
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = "external" if function.name in exported else "internal"
    for variable in module.global_variables:
        if variable.linkage == Linkage.common:
            variable.linkage = "linkonce_odr"
    passes, builder = codegen._module_pass_manager()
    passes.run(module, builder)
