#!/bin/sh
# Usage, from `make test-pip`: pip.sh DIST-FOLDER VERSION
# Installs the Python package in three ways, each into a fresh virtual environment and without a network. Each copy
# must solve a system after its source has been deleted.
set -u
dist=$1 version=$2
# shellcheck source=test/install/checks.sh
. test/install/checks.sh
# Two of the ways compile the library, which is quickest unoptimised. They take nothing from the calling make.
export CFLAGS=-O0 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_CACHE_DIR=1
unset MAKEFLAGS MAKELEVEL MFLAGS BUILD PYTHONPATH

pip_install() {
    rm -rf venv && $PYTHON -m venv --system-site-packages venv &&
        venv/bin/pip install --no-build-isolation --no-index "$1"
}

solves_with_its_own_library() {
    rm -rf given && venv/bin/python - "$version" <<'END'
import importlib.metadata, pathlib, sys
import numpy, shingle
A, b, _ = shingle.model("lognormal2d", 100)
assert numpy.linalg.norm(b - A @ shingle.solve(A, b, fault_rate=0.1)) <= 1e-8 * numpy.linalg.norm(b)
assert shingle.__version__ == importlib.metadata.version("shingle-solver") == sys.argv[1]
libraries = [line for line in pathlib.Path("/proc/self/maps").read_text().splitlines() if "libshingle" in line]
assert libraries and all(str(pathlib.Path(sys.prefix).resolve()) in line for line in libraries)
END
}

installs_from_file() {
    mkdir -p given && cp "$1" given && pip_install "given/${1##*/}" && solves_with_its_own_library
}

installs_from_git() {
    mkdir -p given && (cd "$source" && cp -R Makefile .make include src "$work/given") &&
        git -C given init -q && git -C given add . &&
        git -C given -c user.name=test -c user.email= -c commit.gpgsign=false commit -q -m Sources &&
        pip_install "git+file://$work/given#subdirectory=src/python" && solves_with_its_own_library
}

uninstalls() {
    venv/bin/pip uninstall -y shingle-solver && ! find venv -iname '*shingle*' | grep .
}

names_missing_dependencies() {
    ! PKG_CONFIG_LIBDIR=$work PKG_CONFIG_PATH='' venv/bin/pip install --no-index \
        "$dist/shingle_solver-$version.tar.gz" >refusal 2>&1 &&
        cat refusal && grep 'OpenBLAS.*libopenblas-openmp-dev' refusal && grep zlib1g-dev refusal
}

check installs_from_file "$dist/shingle_solver-$version"-*.whl
check installs_from_file "$dist/shingle_solver-$version.tar.gz"
check installs_from_git
check uninstalls
check names_missing_dependencies
conclude pip
