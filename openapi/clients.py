"""Generates the Python and TypeScript clients from openapi.json."""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent
DOCUMENT = HERE / "openapi.json"


def python(target: Path) -> None:
    # The generator formats its output with the ruff that it finds on the PATH.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--meta=pdm"]
    files = [f"--path={DOCUMENT}", f"--config={HERE / 'python.yaml'}", f"--output-path={target}"]
    options = ["--overwrite", "--fail-on-warning"]
    subprocess.run([*command, *files, *options], env=os.environ | {"PATH": path}, check=True)


def typescript(target: Path) -> None:
    npm = shutil.which("npm") or sys.exit("The TypeScript client needs Node.js and npm.")
    shutil.copytree(HERE / "typescript", target, dirs_exist_ok=True)
    shutil.copy(DOCUMENT, target)
    options = (
        "--include=dev --prefer-offline --ignore-scripts --no-package-lock --no-audit --no-fund"
    )
    subprocess.run([npm, "install", *options.split()], cwd=target, check=True)
    subprocess.run([npm, "run", "--silent", "build"], cwd=target, check=True)


def main() -> None:
    generators = {"python": python, "typescript": typescript}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="gets a folder for each language")
    parser.add_argument("--only", choices=generators)
    arguments = parser.parse_args()
    arguments.directory.mkdir(parents=True, exist_ok=True)
    for language in [arguments.only] if arguments.only else generators:
        try:
            generators[language](arguments.directory / language)
        except subprocess.CalledProcessError:
            sys.exit(f"The {language} client could not be generated. The cause is above.")


if __name__ == "__main__":
    main()
