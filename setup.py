"""Build the Cython kernels.

`kernels/plain/*.pyx` is compiled once. `kernels/vector/*.pyx` is translated once and compiled for each
instruction set, into `kernels/<instruction set>/`. While developing, ALIGNKIT_BUILD_ONLY narrows the build
to a comma-separated list of patterns such as `avx2.*,plain.paths`, and ALIGNKIT_BUILD_CHECKED turns Cython's
run-time checks on.
"""

import os
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path

import simde_py
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("src/alignkit/kernels")
MSVC = sys.platform == "win32"
CHECKED = bool(os.environ.get("ALIGNKIT_BUILD_CHECKED"))
GENERATED = Path("build/cython-checked" if CHECKED else "build/cython")
JOBS = min(os.cpu_count() or 1, 8)

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
}

# No fused multiply-add: floating-point results must not depend on the instruction set.
if MSVC:
    COMMON_FLAGS = ["/std:c++17", "/O2", "/fp:precise"]
else:
    COMMON_FLAGS = ["-std=c++17", "-O2", "-g0", "-ffp-contract=off", "-fvisibility=hidden", "-Wno-psabi"]
    COMMON_FLAGS += ["-O1", "-g1"] if CHECKED else []


def instruction_sets() -> dict[str, list[str]]:
    """The compiler flags of each instruction set of the platform being built for."""
    platform = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
    sets = {"scalar": ["-DSIMDE_NO_NATIVE", "-DALIGNKIT_SCALAR"]}
    if "x86_64" in platform or "amd64" in platform:
        sets["sse4"] = ["-DSIMDE_X86_SSE4_2_NATIVE"] if MSVC else ["-msse4.2", "-mpopcnt"]
        avx2 = ["/arch:AVX2"] if MSVC else ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
        sets["avx2"] = [*avx2, "-DALIGNKIT_WIDE"]
        if not MSVC and sys.platform != "darwin":
            # GCC's generic tuning splits unaligned 256-bit moves, which halves their throughput.
            sets["avx2"] += ["-mtune=haswell"]
    elif "aarch64" in platform or "arm64" in platform:
        sets["neon"] = []
    return sets


def extensions() -> list[Extension]:
    patterns = os.environ.get("ALIGNKIT_BUILD_ONLY", "*").split(",")
    variants = {"vector": instruction_sets(), "plain": {"plain": []}}
    modules: list[tuple[str, Path, list[str]]] = [("alignkit.capi", KERNELS.parent / "capi.pyx", [])]
    modules += [
        (f"alignkit.kernels.{package}.{source.stem}", source, flags)
        for folder, packages in variants.items()
        for source in sorted((KERNELS / folder).glob("*.pyx"))
        for package, flags in packages.items()
    ]
    return [
        Extension(
            name,
            [source.as_posix()],
            include_dirs=[KERNELS.as_posix(), simde_py.get_include()],
            extra_compile_args=COMMON_FLAGS + flags,
            language="c++",
        )
        for name, source, flags in modules
        if any(fnmatch(name, f"*.{pattern}") for pattern in patterns)
    ]


class BuildKernels(build_ext):
    """Translate each source once, then give every variant a file of its own that includes the result."""

    def build_extensions(self) -> None:
        sources = sorted({extension.sources[0] for extension in self.extensions})
        translated = cythonize(
            [Extension("*", [source], language="c++") for source in sources],
            build_dir=GENERATED.as_posix(),
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            nthreads=JOBS if sys.platform == "linux" and len(sources) > 2 else 0,
        )
        by_stem = {Path(module.sources[0]).parts[-2:]: Path(module.sources[0]) for module in translated}
        headers = [header.as_posix() for header in KERNELS.glob("*.h")]
        for extension in self.extensions:
            generated = by_stem[Path(extension.sources[0]).with_suffix(".cpp").parts[-2:]]
            variant = GENERATED / f"{extension.name}.cpp"
            text = f'#include "{generated.relative_to(GENERATED).as_posix()}"\n'
            if not variant.exists() or variant.read_text() != text:
                variant.write_text(text)
            extension.sources = [variant.as_posix()]
            extension.depends = [generated.as_posix(), "setup.py", *headers]
        if MSVC:
            super().build_extensions()
            return
        with ThreadPoolExecutor(JOBS) as pool:
            list(pool.map(self.build_extension, self.extensions))

    def copy_extensions_to_source(self) -> None:
        for extension in self.extensions:
            Path("src", *extension.name.split(".")[:-1]).mkdir(exist_ok=True)
        super().copy_extensions_to_source()


if __name__ == "__main__":
    setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernels})
