"""What a reader needs in order to repeat a run."""

import os
import platform
from collections.abc import Iterable
from contextvars import ContextVar
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version

from verify.result import Code, Input, Provenance

command_line: ContextVar[str] = ContextVar("command_line", default="called from Python")


def provenance(inputs: Iterable[Input]) -> Provenance:
    packages = ("heatverify", "numpy", "scipy", "scikit-fem", "meshio", "matplotlib")
    versions = {name: _version(name) for name in packages}
    versions["Python"] = f"{platform.python_version()} on {platform.system()} {platform.machine()}"
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return Provenance(command=command_line.get(), created=now, versions=versions, inputs=tuple(dict.fromkeys(inputs)))


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"


def this_machine() -> str:
    return f"{platform.node()}: {platform.system()} {platform.release()}, {platform.machine()}, {os.cpu_count()} cores"


def our_code() -> Code:
    name = "heatverify's own finite elements"
    return Code(name=name, version=_version("heatverify"), command=command_line.get(), machine=this_machine())
