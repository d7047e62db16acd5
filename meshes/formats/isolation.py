"""Running a compiled library in a process of its own, since a file that it does not understand can crash it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from meshes.formats.contents import ContentError

_PATIENCE = 120  # seconds
_REFUSED = 3
_LIMITED = f"""
import runpy, sys
try:
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (4 * 2**30, 4 * 2**30))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
except (ImportError, ValueError, OSError):
    pass
try:
    runpy.run_path(sys.argv[1])["main"](*sys.argv[2:])
except Exception as error:
    print(error if type(error) is ValueError else repr(error), flush=True)
    sys.exit({_REFUSED})
"""


@contextmanager
def isolated(worker: Path, library: str, path: Path, *arguments: object) -> Iterator[Path]:
    """Call main(folder, path, *arguments) of a script, and lend the folder that it has filled."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-c", _LIMITED, *map(str, (worker, folder, path.absolute(), *arguments))]
        try:
            single = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8:replace"}
            done = subprocess.run(command, capture_output=True, timeout=_PATIENCE, env=single, check=False)
        except subprocess.TimeoutExpired as error:
            raise ContentError(f"{library} had not read it after {_PATIENCE} s") from error
        if done.returncode == _REFUSED:
            reason = " ".join(done.stdout.decode(errors="replace").split())
            raise ContentError(f"{library} cannot read it: {reason[-200:]}")
        if done.returncode:
            raise ContentError(f"{library} crashed on it, or needed more than the limit of 4 GiB of memory")
        yield Path(folder)
