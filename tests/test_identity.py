"""What tells one strategy, or one function of costs, from another."""

import os
import subprocess
import sys

import pytest

import mqap
from mqap._model.identity import fingerprint
from samples import random_problem

# Each defines `f`, and differs in one thing for the two values of X.
SOURCES = {
    "constant": "f = lambda x: x + X",
    "operator": "f = [0, lambda x: x + 1, lambda x: x - 1][X]",
    "attribute": "f = [0, lambda x: x.min(), lambda x: x.max()][X]",
    "nested code": "f = lambda x: [y + X for y in x]",
    "closure": "f = (lambda k: lambda x: x + k)(X)",
    "default": "f = lambda x, k=X: x + k",
    "keyword default": "f = lambda x, *, k=X: x + k",
    "partial": "f = functools.partial(lambda x, k: x + k, k=X)",
    "partial of a lambda": "f = functools.partial(lambda x, k: x + k + X, k=0)",
    "global array": "d = np.zeros(5000); d[2500] = X; f = lambda x: d[x]",
    "shape": "d = np.zeros((X, 2 // X)); f = lambda x: d[x]",
    "global of a helper": "k = X; g = lambda: k; f = lambda x: g()",
    "library function": "f = [0, np.min, np.max][X]",
    "ufunc": "f = [0, np.sin, np.cos][X]",
    "operator object": "f = operator.itemgetter(X)",
    "vectorized": "f = np.vectorize(lambda x: x + X)",
    "cached": "f = functools.cache(lambda x: x + X)",
    "bound method": "class A:\n def m(self): return self.k\na = A(); a.k = X; f = a.m",
    "class attribute": "class A:\n g = staticmethod(lambda: X)\nf = A()",
    "base class": "class A:\n def m(self): return X\nclass B(A): pass\nf = B()",
    "property": "class A:\n p = property(lambda self: X)\nf = A()",
    "beside a lock": "class A: pass\nf = A(); f.lock = threading.Lock(); f.k = X",
    "set": "names = {'a', 'b', 'c', X}; f = lambda x: x in names",
    "recursion": "def f(x): return f(x - X)",
    "own module": "m = types.ModuleType('own'); m.k = X; f = lambda x: m.k",
}
IMPORTS = "import functools, operator, threading, types, numpy as np\n"


def made(source, x, before=""):
    namespace = {"__name__": "script"}
    exec(before + IMPORTS + source.replace("X", str(x)), namespace)
    return namespace["f"]


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_every_difference_counts_and_the_line_does_not(source):
    assert fingerprint(made(source, 1)) != fingerprint(made(source, 2))
    assert fingerprint(made(source, 1)) == fingerprint(made(source, 1, before="\n\n"))


def test_another_process_agrees():
    script = "from test_identity import *\n"
    script += "print([fingerprint(made(s, 1)) for s in SOURCES.values()])"
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.strip() == str([fingerprint(made(source, 1)) for source in SOURCES.values()])


def test_a_function_that_counts_its_calls_stays_the_same():
    f = made("n, log = 0, []\ndef f(x):\n global n\n n += 1\n log.append(x)", 0)
    before = fingerprint(f)
    f(1)
    assert fingerprint(f) == before


class Shaped:
    def __init__(self, shape):
        self.shape = shape

    def ask(self, front, rng):
        return self.shape(rng.random(2))

    def tell(self, weights, improved):
        pass


def own(shape):
    return mqap.LocalSearch(mqap.Scalarized(), Shaped(shape))


def run(algorithm, directory):
    experiment = mqap.Experiment({"p": random_problem(5)}, {"own": algorithm}, [0], restarts=2)
    return experiment.run(directory, workers=1, progress=False)


def test_a_study_refuses_a_strategy_with_another_lambda(tmp_path):
    squared, again, cubed = own(lambda w: w**2), own(lambda w: w**2), own(lambda w: w**3)
    assert squared == again != cubed
    run(squared, tmp_path)
    assert len(run(again, tmp_path)) == 1
    with pytest.raises(ValueError, match=r"'own' has changed.*code of its strategy"):
        run(cubed, tmp_path)
    (tmp_path / "study.json").unlink()
    with pytest.raises(ValueError, match="different experiment"):
        run(cubed, tmp_path)
