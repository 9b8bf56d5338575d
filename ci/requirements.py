"""Print what building alignkit and all its extras need, for pip: ci/requirements.py lowest|newest [EXTRA ...]

With `lowest`, each package is held at the minimum that pyproject.toml declares for it. The extras named
are left out.
"""

import sys
from pathlib import Path

import tomli

settings = tomli.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
project = settings["project"]
extras = [group for name, group in project["optional-dependencies"].items() if name not in sys.argv[2:]]
groups = settings["build-system"]["requires"], project["dependencies"], *extras
for requirement in sorted({requirement for group in groups for requirement in group}):
    if ">=" not in requirement.partition(";")[0]:
        sys.exit(f"pyproject.toml declares no lowest version of {requirement}")
    print(requirement.replace(">=", "==", 1) if sys.argv[1] == "lowest" else requirement)
