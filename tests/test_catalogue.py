"""What holds of every entry. `make test` also runs `derive verify`."""

import json
import os
import re
import subprocess
import sys

from support import too_wide, typeset

import derive
from derive import catalogue
from derive.check.judge import refute_wrong_form
from derive.core.derivation import Premise, WrongForm
from derive.core.prose import MATH
from derive.render.symbols import is_safe_math


def test_each_entry_lists_the_sources_that_it_cites_and_its_prose_can_be_typeset():
    assert len(set(derive.names())) == len(derive.names())
    for entry in catalogue.entries():
        derivation = derive.get(entry.name)._derivation
        assert set(entry.sources) == set(derivation.sources), entry.name
        assert entry.erratum == bool(derivation.of_kind(WrongForm)), entry.name
        assert entry.summary and entry.queues, entry.name
        prose = [
            entry.title,
            entry.summary,
            *derivation.premises,
            *(s.reason for s in derivation.steps),
        ]
        assert all(is_safe_math(math) for text in prose for math in MATH.findall(text)), entry.name
        if derivation.result is not None:
            assumed = {premise.relation for premise in derivation.of_kind(Premise)}
            assert derivation.facts[""].relation not in assumed, entry.name


def test_no_counterexample_rests_on_a_function_that_the_refuter_made_up():
    for entry in (e for e in catalogue.entries() if e.erratum):
        for wrong in derive.get(entry.name)._derivation.of_kind(WrongForm):
            point = refute_wrong_form(wrong.claim).counterexample.point
            chosen = {str(name).partition("(")[0] for name, _ in wrong.claim.suspect}
            assert all(
                name.isidentifier() or name.partition("(")[0] in chosen for name, _ in point
            ), entry.name


def test_the_handbook(cli, tmp_path, pdflatex, chromium):
    status, _, err = cli("build", "-o", tmp_path)
    assert status == 0, err
    assert (tmp_path / "handbook.pdf").read_bytes().startswith(b"%PDF")
    log = typeset(pdflatex, tmp_path / "handbook.tex", runs=2)
    assert too_wide(log) == [] and "undefined" not in log
    statuses = re.findall(r"\\textsf\{(proved|tested)", (tmp_path / "handbook.tex").read_text())
    assert statuses.count("proved") >= 0.9 * len(statuses) > 0
    for module in (tmp_path / "modules").glob("*.py"):
        compile(module.read_text("utf-8"), module.name, "exec")
    assert (tmp_path / "modules" / "busy_borel_tanner.py").exists()

    page = (tmp_path / "handbook.html").read_text("utf-8")
    assert not re.search(r'(?:src|href)="(?!#|data:)', page)
    (tmp_path / "probe.html").write_text(
        page
        + PROBE.replace("<script>", "<script>onload = () => {").replace("</script>", "}</script>"),
        "utf-8",
    )
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --window-size=1000,800 --dump-dom"
    )
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [
        chromium,
        *flags.split(),
        *["--no-sandbox"] * as_root,
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "probe.html").as_uri(),
    ]
    found = json.loads(
        re.search(
            "<title>(.*)</title>",
            subprocess.run(command, capture_output=True, text=True, timeout=200).stdout,
        )[1]
    )
    assert found.pop("formulas") > len(statuses)
    assert found == {
        "stacked": True,
        "unconverted": 0,
        "broken_links": 0,
        "broken_images": 0,
        "sideways": False,
    }


def test_output_does_not_depend_on_the_order_of_sets():
    script = (
        "import derive\n"
        "for name in ('mg1.waiting_cdf', 'mg1.waiting_moment', 'busy.count_variance'):\n"
        "    f = derive.get(name).given(service='uniform(a, c)')\n"
        "    print(ascii(f.latex() + f.source()))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second
