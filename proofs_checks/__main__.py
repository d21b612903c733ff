"""Print the ledger. The exit status is 1 if any verdict has changed."""

import argparse
import importlib
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from calderon_exact.errors import CalderonError, require_extra

_CHAPTERS = ("surfaces", "transform", "system", "examples", "additions")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run every check with its negative control, or redraw the figures."""
    parser = argparse.ArgumentParser(prog="python -m proofs_checks", description=__doc__)
    parser.add_argument("--figures", metavar="DIR", type=Path, help="redraw the paper's figures in DIR instead")
    parser.add_argument("--markdown", action="store_true", help="print the table of docs/ledger.md")
    options = parser.parse_args(arguments)
    try:
        require_extra("hypothesis", "hypothesis", "the ledger")
        if options.figures:
            options.figures.mkdir(parents=True, exist_ok=True)
            print(*importlib.import_module(".figures", __package__).redraw(options.figures), sep="\n")
            return 0
    except (CalderonError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for chapter in _CHAPTERS:
        importlib.import_module(f".{chapter}", __package__)
    from .ledger import CHECKS

    rows = [(check.number, check.claim, check.how, check.outcome()) for check in CHECKS]
    header = ("Paper", "Claim", "How it was checked", "Verdict")
    if options.markdown:
        for row in (header, ("---",) * 4, *rows):
            print("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |")
    else:
        table = Table(*header, box=box.HORIZONTALS, show_lines=True)
        for row in rows:
            table.add_row(*map(Text, row))
        console = Console()
        console.print(table) if console.is_terminal else Console(width=200).print(table)
        print("; ".join(f"{count} {verdict}" for verdict, count in Counter(row[3] for row in rows).items()))
    return int(any(row[3] != check.verdict for row, check in zip(rows, CHECKS)))


if __name__ == "__main__":
    sys.exit(main())
