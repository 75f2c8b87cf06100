"""A notebook gives the same outputs whatever the user's machine and settings."""

import os
from concurrent.futures import CancelledError
from contextlib import suppress
from time import sleep

import pytest
from nbformat import v4

from lotkarepro.ledger.collect import kernel


def notebook(*cells):
    return v4.new_notebook(
        cells=[v4.new_code_cell(c) if isinstance(c, str) else c for c in cells]
    )


def test_the_users_own_settings_reach_no_notebook(tmp_path, monkeypatch):
    startup = tmp_path / "profile_default/startup/mine.py"
    startup.parent.mkdir(parents=True)
    startup.write_text("mine = 1")
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9")
    for name in "IPYTHONDIR", "MATPLOTLIBRC", "JUPYTER_CONFIG_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONSTARTUP", str(startup))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    draw = "import matplotlib.pyplot as plt; (line,) = plt.plot([0, 1]); plt.show()"
    done = kernel.execute(notebook(draw, "line.get_linewidth(), 'mine' in dir(), __debug__"))
    picture, facts = (cell.outputs[-1].data for cell in done.notebook.cells)
    assert "image/png" in picture
    assert facts["text/plain"] == "(1.5, False, True)"


def test_prose_above_the_code_quotes_the_last_value_and_other_prose_its_own():
    quote = [v4.new_markdown_cell("{eval}`x`") for _ in range(2)]
    done = kernel.execute(notebook(quote[0], "x = 1", quote[1], "x = 2"))
    assert done.evaluated == [("x", "2"), ("x", "1")]


def test_ctrl_c_ends_the_running_notebooks_and_starts_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    begun, ended = (
        f"open({str(tmp_path / name)!r}, 'w').close()" for name in ("begun", "ended")
    )
    with suppress(KeyboardInterrupt), kernel.Pool() as pool:
        waits = ["import time; time.sleep(0.1)"] * 600
        jobs = [pool.run(notebook(begun, *waits, ended)) for _ in range(4)]
        while not ((tmp_path / "begun").exists() or jobs[0].done()):
            sleep(0.05)
        raise KeyboardInterrupt
    assert [job.cancelled() for job in jobs] == [False, False, True, True]
    with pytest.raises(CancelledError):
        jobs[0].result()
    assert not (tmp_path / "ended").exists()


@pytest.mark.slow
def test_many_cores_need_no_more_open_files_than_macos_allows(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, usual[1]))
    try:
        with kernel.Pool() as pool:
            jobs = [pool.run(notebook("import time; time.sleep(1)")) for _ in range(20)]
            assert [job.result().error for job in jobs] == [None] * 20
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)
