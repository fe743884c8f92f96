"""Builds the wheel and the source archive, as the build backend (PEP 517) that pyproject.toml names.

The package is plain Python beside a shared library that the project's own makefile builds. Packing those takes only
the standard library, so pip has nothing to fetch first, and one wheel serves every version of Python.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

HERE = Path(__file__).resolve().parent
# A source archive holds the C sources in library/. A checkout has them around this folder.
ROOT = HERE / "library" if (HERE / "library").is_dir() else HERE.parent.parent

LIBRARY_FILES = ("Makefile", ".make/*", "include/*.h", "src/*/*.[ch]", "src/package/*")
PACKAGE_FILES = ("shingle/*.py", "shingle/py.typed")
# Members carry a fixed date, and one that a zip file can hold too.
EARLIEST_ZIP_DATE = 315532800

METADATA = """\
Metadata-Version: 2.2
Name: shingle-solver
Version: {version}
Summary: A fault-tolerant multicore solver for sparse symmetric positive definite systems
Classifier: Operating System :: POSIX :: Linux
Classifier: Topic :: Scientific/Engineering :: Mathematics
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-Dist: scipy>=1.8
"""

WHEEL = """\
Wheel-Version: 1.0
Generator: shingle
Root-Is-Purelib: false
Tag: {tag}
"""


def version() -> str:
    header = ROOT / "include" / "shingle.h"
    if not header.is_file():
        raise SystemExit("Shingle's C sources are missing. Install from a whole checkout, or from a source archive.")
    return ".".join(re.findall(r"#define SHINGLE_VERSION_\w+ (\d+)", header.read_text(encoding="utf-8")))


def release() -> str:
    """The distribution is shingle-solver, since the name shingle is an unrelated project's. Files spell it so."""
    return f"shingle_solver-{version()}"


def files(folder: Path, patterns: tuple[str, ...], prefix: str = "") -> dict[str, bytes]:
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return {prefix + path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def make(*arguments: str) -> bool:
    return subprocess.run(["make", "-s", *arguments], cwd=ROOT).returncode == 0


def compile_library(folder: Path) -> bytes:
    if not shutil.which("make"):
        raise SystemExit("Building Shingle needs GNU make, a C compiler with OpenMP, pkg-config, OpenBLAS and zlib "
                         "(Debian: build-essential pkg-config libopenblas-openmp-dev zlib1g-dev).")
    if not make("deps", "NEEDS=build", "INSTALL_MISSING=no"):
        raise SystemExit("Install the C dependencies that are listed above, and run pip again.")
    library = folder / "libshingle.so"
    # An environment's CFLAGS often hold only paths, and must not turn optimisation off by that.
    if not make(f"BUILD={folder}", f"CFLAGS=-O3 {os.environ.get('CFLAGS', '')}", str(library)):
        raise SystemExit("Shingle's C library did not compile; the compiler's messages are above.")
    return library.read_bytes()


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: Mapping[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    """The setting `build` names a folder of make's output to reuse; without it, a temporary one is used."""
    name = release()
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    contents = files(HERE, PACKAGE_FILES)
    with tempfile.TemporaryDirectory() as scratch:
        contents["shingle/libshingle.so"] = compile_library(Path((config_settings or {}).get("build", scratch)))
    contents[f"{name}.dist-info/METADATA"] = METADATA.format(version=version()).encode()
    contents[f"{name}.dist-info/WHEEL"] = WHEEL.format(tag=tag).encode()
    record = f"{name}.dist-info/RECORD"
    contents[record] = ("".join(record_line(*item) for item in contents.items()) + f"{record},,\n").encode()

    wheel = Path(wheel_directory, f"{name}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, content in contents.items():
            member = zipfile.ZipInfo(path)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return wheel.name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Mapping[str, str] | None = None) -> str:
    """Lets pip settle NumPy and SciPy before anything is compiled."""
    folder = Path(metadata_directory, f"{release()}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(METADATA.format(version=version()), encoding="utf-8")
    return folder.name


def build_sdist(sdist_directory: str, config_settings: Mapping[str, str] | None = None) -> str:
    name = release()
    contents = files(HERE, ("pyproject.toml", "backend.py", *PACKAGE_FILES)) | files(ROOT, LIBRARY_FILES, "library/")
    contents["PKG-INFO"] = METADATA.format(version=version()).encode()

    sdist = Path(sdist_directory, f"{name}.tar.gz")
    with tarfile.open(sdist, "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for path, content in contents.items():
            member = tarfile.TarInfo(f"{name}/{path}")
            member.size, member.mtime = len(content), EARLIEST_ZIP_DATE
            archive.addfile(member, io.BytesIO(content))
    return sdist.name
