"""Compiles the kernel whenever pip installs lifemath, or builds its wheel."""

import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

building = runpy.run_path(str(Path(__file__).parent / "lifemath" / "kernel" / "building.py"))


class KernelHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        """Where there is no C compiler, pip fetches one for the build alone."""
        return [] if building["system_compiler"]() else ["ziglang>=0.17"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        libraries = [building["built"](variant) for variant in building["VARIANTS"]]
        build_data["artifacts"] += [f"/lifemath/kernel/{library.name}" for library in libraries]
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
