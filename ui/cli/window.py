"""The command that opens the window."""

from pathlib import Path

import click

from ui.desktop.system import obstacle


@click.command()
@click.option("--db", type=click.Path(path_type=Path), help="A book to open, made if it is new.")
@click.option("--sample", type=click.Choice(["illustrative", "comder"]), help="A sample to open.")
@click.option("--conventions", type=click.Path(path_type=Path), help="Your own conventions.")
def window(db: Path | None, sample: str | None, conventions: Path | None) -> None:
    """Open the window, on the last book unless another is named."""
    if problem := obstacle():
        raise click.ClickException(problem)
    # Qt can be imported only once its libraries are known to be there.
    from ui.desktop.app import run  # noqa: PLC0415

    run(db, sample, conventions)
