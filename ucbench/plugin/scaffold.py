"""Writing a new solver package."""

import keyword
import re
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader

from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.plugin.discovery import installed


def write_package(name: str, folder: Path) -> Path:
    """Returns the file that holds the algorithm."""
    module = name.replace("-", "_").lower()
    if not re.fullmatch(r"[A-Za-z]([A-Za-z0-9_-]*[A-Za-z0-9])?", name) or keyword.iskeyword(module):
        raise InputError(f"{name!r} cannot name a package. Use letters, digits, - and _, and begin with a letter.")
    if name in installed() or find_spec(module):
        raise InputError(f"{name!r} is taken by an installed solver or module. Choose another name.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists already. Choose another name, or another place with --out.")
    templates = Environment(loader=PackageLoader("ucbench.plugin", "template"), keep_trailing_newline=True)
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "solver.py": f"{module}.py",
        "test.py": f"test_{module}.py",
    }
    for template, file in files.items():
        write_atomically(folder / file, templates.get_template(f"{template}.jinja").render(name=name, module=module))
    return folder / files["solver.py"]
