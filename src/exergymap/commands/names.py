"""exergymap list: the names that a config can use."""

from argparse import Namespace

from exergymap.equipment.modules import library_names
from exergymap.equipment.turbines import library_specs
from exergymap.errors import InputError
from exergymap.inputs.text import key
from exergymap.terrain.codes import area_names
from exergymap.variables import VARIABLES


def main(arguments: Namespace) -> int:
    lines = {
        "areas": lambda: [f"{code:7} {name}" for code, name in area_names().items()],
        "turbines": lambda: ["reference", *library_specs()],
        "modules": library_names,
        "variables": lambda: [f"{name:25} {v.label}" for name, v in VARIABLES.items()],
    }[arguments.kind]()
    found = [line for line in lines if key(arguments.word) in key(line)]
    if not found:
        raise InputError(
            f"none of the {arguments.kind} holds {arguments.word!r}. Try a shorter word."
        )
    print("\n".join(found))
    return 0
