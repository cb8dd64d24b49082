import json
import os
import tempfile
from pathlib import Path

import click

from tests.benchmarks import cds, exposure, history, options, scale, sofr, tranche, window

_TARGETS = {"tick": (50, 300), "ladder": (1_000, 7_000), "load": (4, 20)}
_OTHERS = options, cds, tranche, exposure, history


def _verdict(work):
    ours = f"Pizarra {work.ours * 1e3:,.1f} ms"
    if work.theirs is None:
        return f"{ours}, with no peer; at most {work.target * 1e3:,.0f} ms"
    ratio = f"ratio {work.theirs / work.ours:,.1f}, at least {work.target:,g}"
    return f"QuantLib {work.theirs * 1e3:,.1f} ms, {ours}: {ratio}"


def _desk_figures():
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"PIZARRA_HOME": name, "QT_QPA_PLATFORM": "offscreen"}
        seconds = window.measure(10_000, Path(name))
        seconds["small"] = window.measure(20, Path(name))["start"]
        small, large = (scale.risk_command(count, Path(name)) for count in (10_000, 100_000))
    return {
        "edit_ms": ("Edit to repainted blotter and ladder, ms", 1000 * seconds["edit"]),
        "book_ms": ("Booking one more trade, to repainted, ms", 1000 * seconds["book"]),
        "start_s": ("Start to first price, s", seconds["start"]),
        "start_small_s": ("The same with 20 trades, s", seconds["small"]),
        "risk_10k_s": ("The risk command, 10,000 trades, s", small[0]),
        "risk_100k_s": ("The risk command, 100,000 trades, s", large[0]),
        "risk_10k_mb": ("Its memory, 10,000 trades, MB", small[1]),
        "risk_100k_mb": ("Its memory, 100,000 trades, MB", large[1]),
    }


@click.command()
@click.option("--quick", is_flag=True, help="Only the ratios, in under 30 s.")
@click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
def bench(quick, as_json):
    """Run the same work in Pizarra and QuantLib, check the answers, and print the ratios."""
    seconds, gaps, scaled = sofr.compare(quick)
    ratios = {work: theirs / ours for work, (theirs, ours) in seconds.items()}
    others = [each for module in _OTHERS for each in module.compare(quick)]
    ratios |= {each.key: each.theirs / each.ours for each in others if each.theirs}
    desk = {} if quick else _desk_figures()
    if as_json:
        times = {
            work: {"quantlib": theirs, "pizarra": ours} for work, (theirs, ours) in seconds.items()
        }
        times |= {c.key: {"quantlib": c.theirs, "pizarra": c.ours, "note": c.note} for c in others}
        figures = {key: value for key, (_, value) in desk.items()}
        click.echo(json.dumps(ratios | {"seconds": times, "note": scaled} | gaps | figures))
        return
    click.echo("10,000 SOFR swaps   QuantLib, ms  Pizarra, ms    Ratio  At least      Aim")
    for work, (theirs, ours) in seconds.items():
        least, aim = _TARGETS[work]
        click.echo(
            f"{work:19}{theirs * 1e3:13,.1f}{ours * 1e3:13,.2f}"
            f"{ratios[work]:9,.1f}{least:10,}{aim:9,}"
        )
    values, ladder = gaps.values()
    click.echo(f"Values agree to USD {values:.0e}; the ladder, to {ladder:.0e} of its top bucket.")
    click.echo(scaled, nl=bool(scaled))
    for each in others:
        click.echo(f"\n{each.title}\n  {_verdict(each)}\n  {each.note}".rstrip())
    if desk:
        click.echo("\nA mixed book of 10,000 on the illustrative market")
    for name, value in desk.values():
        click.echo(f"{name:45}{value:10,.1f}")


bench(prog_name="./run bench")
