"""Convert the mesh, and solve. Usage: python solve.py [--version]"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

# Debian's programs need this, and do not set it.
os.environ.setdefault("WM_PROJECT_DIR", "/usr/share/openfoam")

if "--version" in sys.argv:
    found = shutil.which("laplacianFoam")
    usage = subprocess.run([found, "-help"], capture_output=True, text=True, check=False).stdout if found else ""
    print(
        *(line.removeprefix("Using: ").partition(" - ")[0] for line in usage.splitlines() if line.startswith("Using"))
    )
else:
    for command in (["gmshToFoam", "mesh.msh"], ["laplacianFoam"]):
        if status := subprocess.call(command):
            sys.exit(status)
    Path("case.foam").touch()
