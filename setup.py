"""Compile the hot modules: every `.py` with a `.pxd` beside it, and every `.pyx`.

HALFSPACE_CHECKED=1 builds with bounds checks, and aborts the process on a failed one.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("HALFSPACE_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "fast")
SHARED = "solver._cython"
JOBS = os.cpu_count() or 1

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
    "show_performance_hints": not CHECKED,
}
# No contraction into fused multiply-adds: the same input gives the same pivots on every CPU.
FLAGS = ["-g0", "-O1" if CHECKED else "-O3", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS += ["-Wno-unused-function"]
if CHECKED:
    FLAGS += ["-include", "solver/checked.h"]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent), "solver/linalg"],
        extra_compile_args=FLAGS,
    )


typed = [path.with_suffix(".py") for path in Path("solver").rglob("*.pxd")]
sources = sorted([path for path in typed if path.exists()] + list(Path("solver").rglob("*.pyx")))
extensions = cythonize(
    [*map(extension, sources), Extension(SHARED, [], extra_compile_args=FLAGS)],
    build_dir=str(BUILD),
    compiler_directives=DIRECTIVES,
    shared_utility_qualified_name=SHARED,
    nthreads=JOBS,
    quiet=True,
)
setup(ext_modules=extensions, options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": JOBS}})
