"""Compiling the kernel. `hatch_build.py` runs this file alone, so it imports nothing of ours.

The library is plain C: it needs no headers of Python or NumPy, and serves every version of both.
"""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import threading
from pathlib import Path

FOLDER = Path(__file__).parent
SOURCE = FOLDER / "source"
# With no contraction, a point's value is the same wherever it lies in an array.
_FLAGS = (
    *("-std=gnu11", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-s"),
    *("-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"),
)
# One library for any processor of this kind, and one for those with AVX2 and FMA.
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
VARIANTS = {"plain": ()} | ({"avx2": ("-mavx2", "-mfma")} if _IS_X86 else {})
# Left to itself, this one would build for the processor that it runs on.
_FETCHED_COMPILER = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]


def system_compiler() -> list[str] | None:
    """The one that CC names, or else the first of the usual ones, if it is there."""
    named = shlex.split(os.environ.get("CC", ""))
    commands = [named] if named else [["cc"], ["gcc"], ["clang"]]
    return next((command for command in commands if shutil.which(command[0])), None)


def library(variant: str) -> Path:
    """A library's name holds a digest of its source, so that a checkout never loads a stale one."""
    if not SOURCE.exists():
        if not (found := next(FOLDER.glob(f"{variant}-*.so"), None)):
            raise RuntimeError("lifemath's kernel is missing. Install lifemath again with pip.")
        return found
    digest = hashlib.sha256(repr((_FLAGS, VARIANTS[variant])).encode())
    for path in sorted(SOURCE.glob("*.[ch]")):
        digest.update(path.read_bytes())
    return FOLDER / f"{variant}-{digest.hexdigest()[:12]}.so"


def built(variant: str) -> Path:
    """The library, which is compiled first if it is not there."""
    if (target := library(variant)).exists():
        return target
    compiler = system_compiler() or _FETCHED_COMPILER
    # Under a name of its own, since several processes or threads may start at once.
    draft = target.with_suffix(f".{os.getpid()}-{threading.get_ident()}.tmp")
    files = map(str, sorted(SOURCE.glob("*.c")))
    command = [*compiler, *_FLAGS, *VARIANTS[variant], *files, "-lm", "-o", str(draft)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(
            f"lifemath's kernel did not compile. Install lifemath again with pip.\n{done.stderr}"
        )
    draft.replace(target)
    for stale in set(FOLDER.glob(f"{variant}-*.so")) - {target}:
        stale.unlink(missing_ok=True)
    return target
