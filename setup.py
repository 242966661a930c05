"""Compile the Cython core, and gather the examples.

WLP_BOUNDS_CHECK=1 builds it with index checks, for testing.
"""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("WLP_BOUNDS_CHECK") == "1"
# The Makefile compiles in place, incrementally, and then has pip install the rest.
COMPILED = os.environ.get("WLP_COMPILED") == "1"
VARIANT = "checked" if CHECKED else "fast"
# Fused multiply-add would make a seed's run depend on the processor.
FLAGS = [] if sys.platform == "win32" else ["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["wlpcore/base"],
        depends=["wlpcore/base/arcscan.h"],
        extra_compile_args=FLAGS,
    )
    for source in sorted(Path("wlpcore").rglob("*.pyx"))
]
# Cython's own support code would otherwise be compiled into every module.
SUPPORT = "wlpcore._cython"
extensions.append(Extension(SUPPORT, ["wlpcore/_cython.c"], extra_compile_args=FLAGS))

# What `wlp example` writes. It is copied from data/ into the package, so that wheels have it.
EXAMPLES = "toy.dzn", "small.dzn", "medium.dzn", "towns/*", "bakery/*", "fableland/*"


def copy_examples() -> None:
    for source in (path for pattern in EXAMPLES for path in Path("data").glob(pattern)):
        target = Path("wlp/examples", source.relative_to("data"))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


# Cython's processes import this file anew.
if __name__ == "__main__":
    copy_examples()
    setup(
        ext_modules=cythonize(
            [] if COMPILED else extensions,
            nthreads=os.cpu_count(),
            build_dir=f"build/{VARIANT}/cython",
            shared_utility_qualified_name=SUPPORT,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "show_performance_hints": False,
            },
        ),
        options={
            "build": {"build_base": f"build/{VARIANT}"},
            "build_ext": {"parallel": os.cpu_count()},
        },
    )
