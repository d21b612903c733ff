from dataclasses import replace
from pathlib import Path

from helpers import ROOT
from PIL import Image

from proofs_checks import ledger
from proofs_checks.__main__ import main


def test_every_verdict_stands_as_the_docs_print_it(capsys):
    status = main(["--markdown"])
    table = capsys.readouterr().out
    assert status == 0, [line for line in table.splitlines() if "CHANGED" in line]
    assert table in (ROOT / "docs" / "ledger.md").read_text(encoding="utf-8")


def test_a_changed_verdict_or_a_toothless_check_is_an_error(capsys, monkeypatch):
    from proofs_checks import additions, examples, surfaces, system, transform  # noqa: F401

    for test in (lambda flaw: False, lambda flaw: True, lambda flaw: 1 // 0):
        monkeypatch.setattr(ledger, "CHECKS", [replace(ledger.CHECKS[0], test=test)])
        assert main([]) == 1
        assert "CHANGED" in capsys.readouterr().out


def test_figures():
    assert main(["--figures", "out"]) == 0
    assert sum(Image.open(path).width > 700 for path in Path("out").iterdir()) == 6
