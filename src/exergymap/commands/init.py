"""exergymap init: a starter config, with sample stations to replace."""

import shlex
from argparse import Namespace

from exergymap.errors import InputError
from exergymap.files import BUNDLE, write_text


def main(arguments: Namespace) -> int:
    copies = {
        arguments.folder / "config.yaml": BUNDLE / "config" / "starter.yaml",
        arguments.folder / "normals.csv": BUNDLE / "resources" / "ontario" / "normals.csv",
    }
    if taken := [target for target in copies if target.exists()]:
        raise InputError(
            f"{taken[0]}: already exists, and is left as it is. Choose another folder."
        )
    for target, source in copies.items():
        write_text(target, source.read_text(encoding="utf-8"))
    print(f"Wrote config.yaml and normals.csv in {arguments.folder}. Run them with:")
    print(f"  cd {shlex.quote(str(arguments.folder))} && exergymap run config.yaml")
    return 0
