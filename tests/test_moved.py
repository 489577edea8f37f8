"""Released module paths give the same objects as today's."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import sketchkit as sk
from sketchkit.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_has_all_that_the_new_module_has(old):
    then, now = import_module(old), import_module(MOVED[old])
    names = [name for name in vars(now) if not name.startswith("__")]
    assert names
    assert [name for name in names if getattr(then, name) is not getattr(now, name)] == []
    assert now.__spec__.name == MOVED[old]


def test_every_form_of_import_works_in_a_new_process():
    program = """
from sketchkit.analysis.level_sets import *
from sketchkit.analysis import norms
import sketchkit.analysis.sweeps
from sketchkit.figures.regression import planted, scatter_figure
print(*(f.__module__ for f in (level_sets, norms.image_norms, sketchkit.analysis.sweeps.sweep)))
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    homes = ["level_sets.classes", "shared.norms", "tradeoffs.sweep"]
    assert printed.split() == [f"sketchkit.analysis.{home}" for home in homes]


def test_a_path_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("sketchkit.analysis.nothing")
    with pytest.raises(ImportError):
        from sketchkit.analysis.distortion import nothing  # noqa: F401


def test_a_pickle_that_names_old_paths_loads():
    A = sk.make_matrix("gaussian", n=32, d=2, seed=0)
    result = sk.distortion(A, 2 * A[:16], p=2)
    stored = pickle.dumps(result, protocol=0)  # this protocol has no lengths to put right
    for old, new in MOVED.items():
        stored = stored.replace(f"{new}\n".encode(), f"{old}\n".encode())
    assert b"sketchkit.analysis.distortion\n" in stored
    assert pickle.loads(stored).kappa == result.kappa
