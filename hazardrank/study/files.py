"""The input files that a study names."""

import os
from pathlib import Path
from typing import NamedTuple

from hazardrank.errors import InputError
from hazardrank.readers.files import expand
from hazardrank.study.sections import Study


class InputFile(NamedTuple):
    role: str  # its key under [inputs]
    name: str  # relative to the study file, so that a study can move
    path: Path


def input_files(study: Study) -> list[InputFile]:
    found = []
    for role in ("accounts", "posts", "follows", "leadership"):
        setting = getattr(study.inputs, role) or ()
        try:
            paths = expand([setting] if isinstance(setting, str) else setting, study.folder)
        except InputError as error:
            raise InputError(f"{study.path}, [inputs] {role}: {error}") from None
        if isinstance(setting, str) and len(paths) > 1:
            problem = f'"{setting}" matches {len(paths)} files'
            raise InputError.at(study.path, f"[inputs] {role}", problem, "Name one file.")
        for path in paths:
            name = Path(os.path.relpath(path, study.folder)).as_posix()
            found.append(InputFile(role, name, path))
    return found
