"""Compile the Cython core. WLP_BOUNDS_CHECK=1 builds it with index checks, for testing."""

import os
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

# Cython's processes import this file anew.
if __name__ == "__main__":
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
