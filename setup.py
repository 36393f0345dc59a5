"""Compile the hot modules: every `.py` with a `.pxd` beside it, and every `.pyx`.

`halfspace/app`, `worker` and `solver` are links to the top-level folders, and give them their import names.
HALFSPACE_CHECKED=1 builds with bounds checks, and aborts the process on a failed one.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

CHECKED = os.environ.get("HALFSPACE_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "fast")
SHARED = "halfspace.solver._cython"
SOLVER = Path("halfspace", "solver")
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
    FLAGS += ["-include", str(SOLVER / "core" / "checked.h")]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent), str(SOLVER / "linalg")],
        extra_compile_args=FLAGS,
    )


typed = [path.with_suffix(".py") for path in SOLVER.rglob("*.pxd")]
sources = sorted([path for path in typed if path.exists()] + list(SOLVER.rglob("*.pyx")))
extensions = [*map(extension, sources), Extension(SHARED, [], extra_compile_args=FLAGS)]
# These commands only describe the package. A source distribution must not list generated C among its sources.
if not {"dist_info", "egg_info", "sdist"} & set(sys.argv):
    extensions = cythonize(
        extensions,
        build_dir=str(BUILD),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
        nthreads=JOBS,
        quiet=True,
    )
setup(
    packages=[*find_packages(include=["halfspace", "halfspace.*"]), "solver"],
    package_dir={"solver": "halfspace/_alias"},
    ext_modules=extensions,
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": JOBS}},
)
