import os
import shutil
import subprocess

import pytest


def tool(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def compiled(paper, scratch):
    """What pdfLaTeX prints on a copy of the folder."""
    copy = shutil.copytree(paper, scratch / "typeset")
    command = [tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "main"]
    done = subprocess.run(command, cwd=copy, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
