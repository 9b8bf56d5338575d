"""Running the programs that ci/tools installs."""

import shutil
import subprocess

import pytest


def run(package, tool, *arguments, **options):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed (Debian's package {package})")
    options = {"capture_output": True, "text": True, "timeout": 60, **options}
    done = subprocess.run([tool, *map(str, arguments)], **options)
    assert done.returncode == 0, done.stderr or done.stdout
    return done
