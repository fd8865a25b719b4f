"""The lessons that ship with the package."""

import tomllib
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds the templates inside the package; a checkout holds them beside it.
_FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


def template_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem)}


def list_templates() -> dict[str, str]:
    """Each template's name, with a line on what it teaches."""
    files = template_files()
    return {name: tomllib.loads(path.read_text("utf-8"))["description"] for name, path in files.items()}
