"""A bare import, and a machine with nowhere to write."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import sketchkit
from sketchkit.kernels.compile import source_digest


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_whole_surface_loads_no_app_and_compiles_nothing():
    code = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    from sketchkit import *
print([name for name in ("streamlit", "plotly") if name in sys.modules], compiled.buffer)
"""
    assert python(code) == "[] []"


def test_kernels_run_where_no_folder_is_writable(tmp_path):
    # Root ignores permissions, so plain files stand where the cache folders would go.
    package = tmp_path / "sketchkit"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sketchkit.__file__).parent, package, ignore=ignore)
    (package / "kernels" / "__pycache__").touch()
    (tmp_path / "home").touch()
    env = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home"))
    env.pop("NUMBA_CACHE_DIR", None)
    code = """
from sketchkit.kernels import variates
from sketchkit.randomness import Stream
print(Stream(0).uniform(5).size, variates.fill_uniform.stats.cache_path)
"""
    assert python(code, cwd=tmp_path, env=env) == "5 None"


def test_an_edit_to_a_helper_changes_the_cache_of_its_callers_only(tmp_path):
    (tmp_path / "caller.py").write_text("from sketchkit.kernels.helper import f\n")
    (tmp_path / "other.py").write_text("")

    def digests(helper):
        (tmp_path / "helper.py").write_text(helper)
        source_digest.cache_clear()
        return [source_digest(tmp_path / name) for name in ("caller.py", "other.py")]

    before, after = digests("f = 1"), digests("f = 2")
    assert before[0] != after[0]
    assert before[1] == after[1]
