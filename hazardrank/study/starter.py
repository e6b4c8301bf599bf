"""The files with which a new study starts."""

from pathlib import Path

from hazardrank.base.errors import InputError

_TEMPLATES = Path(__file__).parent / "templates"


def start_study(folder: Path) -> list[str]:
    """Write the files that are missing, and return lines that say so. Nothing is overwritten."""
    if (folder / "study.toml").exists():
        fix = "Edit it, or choose another folder."
        raise InputError.at(folder / "study.toml", None, "there is a study here already", fix)
    done = []
    try:
        for name in ("posts", "follows"):
            (folder / name).mkdir(parents=True, exist_ok=True)
        for name in ("study.toml", "accounts.csv"):
            if (folder / name).exists():
                done.append(f"Kept {folder / name}")
            else:
                (folder / name).write_bytes((_TEMPLATES / name).read_bytes())
                done.append(f"Wrote {folder / name}")
    except OSError as error:
        problem = f"cannot be written ({error.strerror})"
        raise InputError.at(error.filename, None, problem, "Choose another folder.") from None
    return done
