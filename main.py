"""Pizarra's one entry: the window, or a command."""

from ui.cli.app import pizarra


def main() -> None:
    pizarra(prog_name="pizarra")


if __name__ == "__main__":
    main()
