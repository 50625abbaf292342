"""Finding LibreOffice and the folder in which it keeps a user's settings and macros."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from waitvalue.errors import InputError

NOT_INSTALLED = "LibreOffice was not found. Install it, or put its 'soffice' on the PATH."


def find_soffice() -> Path | None:
    usual = (
        "soffice",
        "libreoffice",
        "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    )
    return next((Path(found).resolve() for name in usual if (found := shutil.which(name))), None)


def user_folder(profile: Path | None) -> Path:
    """`profile` is the folder that -env:UserInstallation names, or the `user` folder within it."""
    if profile is None:
        if sys.platform == "darwin":
            profile = Path.home() / "Library/Application Support/LibreOffice/4"
        else:
            settings = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
            profile = Path(settings, "libreoffice", "4")
    profile = profile.absolute()
    return profile if profile.name == "user" and (profile / "basic").is_dir() else profile / "user"


def initialise(user: Path) -> None:
    """Let LibreOffice set up a new profile now; on a first start it would overwrite our module."""
    if (user / "registrymodifications.xcu").exists():
        return
    soffice = find_soffice()
    if soffice is None:
        raise InputError(NOT_INSTALLED)
    # That first start also replaces any macros that were put in the folder beforehand.
    macros = {path: path.read_bytes() for path in (user / "basic").rglob("*") if path.is_file()}
    where = f"-env:UserInstallation={user.parent.as_uri()}"
    try:
        command = [str(soffice), where, "--headless", "--terminate_after_init"]
        subprocess.run(command, capture_output=True, timeout=120, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(
            f"LibreOffice could not set up {user} ({error}). Start and close it once, then retry."
        ) from None
    finally:
        for path, content in macros.items():
            path.write_bytes(content)
