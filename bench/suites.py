"""Finding the models of a folder, and what is known of their answers."""

import json
import os
import sys
from fnmatch import fnmatch
from pathlib import Path
from typing import Any


def folder_of(name: str) -> Path:
    """A path, or the name of a suite in the folder that HALFSPACE_CORPUS names."""
    for folder in (Path(name), Path(os.environ.get("HALFSPACE_CORPUS", "."), name)):
        if folder.is_dir():
            return folder.resolve()
    sys.exit(f"{name} is not a folder. Name a folder of MPS or LP files, or set HALFSPACE_CORPUS to its parent.")


def name_of(path: Path) -> str:
    """The file's name without the suffixes of its compression and format."""
    name = path.name
    for suffix in (".gz", ".bz2", ".xz", ".zip", ".mps", ".lp"):
        name = name.removesuffix(suffix)
    return name


def models_in(folder: Path, patterns: str = "*") -> list[Path]:
    """The MPS and LP files whose names match one of the comma-separated patterns."""
    files = [path for path in sorted(folder.iterdir()) if {".mps", ".lp"} & {part.lower() for part in path.suffixes}]
    chosen = [path for path in files if any(fnmatch(name_of(path), pattern) for pattern in patterns.split(","))]
    if not chosen:
        sys.exit(f"{folder} has no MPS or LP file that matches {patterns}")
    return chosen


def expected_of(path: Path) -> dict[str, Any] | None:
    """The status and objective in the folder's expected.json."""
    listing = path.with_name("expected.json")
    entry = json.loads(listing.read_text()).get(path.name) if listing.exists() else None
    return {"status": entry["expect"], "objective": entry.get("objective")} if entry else None
