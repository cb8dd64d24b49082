"""Pizarra's one entry: the window, or a command."""

import os

from ui.cli.app import pizarra


def main() -> None:
    # The matrices are small: threads of their own only fight the window's and the engine's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pizarra(prog_name="pizarra")


if __name__ == "__main__":
    main()
