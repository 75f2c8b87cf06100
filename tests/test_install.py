"""The set-up falls back on pip where uv reaches no index, as behind a mirror."""

import os
from zipfile import ZipFile

import pytest
from support import ROOT, python, run

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="uses bin/")]


def wheel(folder, name, version, module):
    with ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        info = f"{name}-{version}.dist-info"
        archive.writestr(f"{name}.py", module)
        archive.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        )
        archive.writestr(
            f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        archive.writestr(f"{info}/RECORD", "")


@pytest.mark.parametrize("mirror_has_uv", [True, False])
def test_pip_installs_what_uv_cannot_reach(tmp_path, mirror_has_uv):
    """The mirror is a folder that only pip is told of, and the real uv is kept offline."""
    wheel(tmp_path, "only_on_the_mirror", "1", "")
    if mirror_has_uv:
        import uv

        lock = (ROOT / "requirements.lock").read_text("utf-8")
        launch = f"import os, sys; os.execv({uv.find_uv_bin()!r}, sys.argv)"
        wheel(tmp_path, "uv", lock.split("\nuv==")[1].split()[0], launch)
    mirror = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path), "UV_OFFLINE": "1"}
    tool = ROOT / "tools/install.py"
    done = python(tool, "venv", "only_on_the_mirror", cwd=tmp_path, **mirror)
    assert done.returncode == 0, done.stderr
    assert "Trying pip" in done.stdout
    assert ("network was disabled" in " ".join(done.stderr.split())) == mirror_has_uv
    installed = tmp_path / "venv/bin/python"
    assert run(installed, "-c", "import only_on_the_mirror", cwd=ROOT).returncode == 0


def test_an_editable_install_survives_an_accent_outside_a_utf8_locale(copy, tmp_path):
    clone = copy.root.rename(tmp_path / "Amélie")
    done = python(
        ROOT / "tools/install.py", tmp_path / "venv", "--no-deps", "-e", clone, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr
    find = "import importlib.util as u; print(ascii(u.find_spec('lotkarepro').origin))"
    found = run(
        tmp_path / "venv/bin/python", "-c", find, cwd=tmp_path, LC_ALL="C", PYTHONUTF8="0"
    )
    assert found.stdout.strip().endswith("lie/lotkarepro/__init__.py'"), found.stderr
