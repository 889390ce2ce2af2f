"""Find Quarto, or install it. This needs only the standard library, so it can run beside pip."""

import shutil
import subprocess

from tools import ROOT

VERSION = "1.9.38"
ENVIRONMENT = ROOT / ".cache" / f"quarto-{VERSION}"


def quarto() -> list[str]:
    """Give the command that runs Quarto: the one on the PATH, or else one from conda-forge."""
    if found := shutil.which("quarto"):
        return [found]
    if not shutil.which("micromamba"):
        raise SystemExit(
            "The site is built with Quarto. Install it (https://quarto.org/docs/get-started), or "
            "install micromamba, with which `make docs` fetches Quarto itself."
        )
    place = ["--prefix", str(ENVIRONMENT)]
    if not (ENVIRONMENT / "bin" / "quarto").exists():
        print(f"Installing Quarto {VERSION} into {ENVIRONMENT.relative_to(ROOT)}", flush=True)
        package = ["--override-channels", "--channel", "conda-forge", f"quarto={VERSION}"]
        subprocess.run(["micromamba", "create", "--yes", "--quiet", *place, *package], check=True)
    return ["micromamba", "run", *place, "quarto"]  # it needs its environment's variables


if __name__ == "__main__":
    quarto()
