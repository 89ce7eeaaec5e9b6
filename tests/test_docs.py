"""The code in the README and the manual runs, and says what is true."""

import re

import numpy as np
import pytest
from scipy.optimize import linprog

import gpuqp
from tests.support import ROOT
from tests.support.pages import code_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run(page, with_cupy=False):
    names = {}
    exec(compile(code_of(ROOT / page, with_cupy), page, "exec"), names)
    return names


def test_readme():
    result = run("README.md")["result"]
    assert result.status == "optimal" and result.fun == pytest.approx(3.0)


def facility_location_optimum(opening, serving, integer=False):
    sites, customers = serving.shape
    linking = np.c_[np.eye(serving.size), -np.repeat(np.eye(sites), customers, axis=0)]
    served = np.c_[np.tile(np.eye(customers), sites), np.zeros((customers, sites))]
    costs = np.r_[serving.ravel(), opening]
    rows = linking, np.zeros(serving.size), served, np.ones(customers)
    return linprog(costs, *rows, (0, 1), integrality=int(integer)).fun


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # PuLP's
def test_tutorial(device, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run("docs/tutorial.md", with_cupy=device != "cpu")
    exact = facility_location_optimum(names["opening"], names["serving"])
    assert names["root"].bound == pytest.approx(exact, rel=1e-6) and names["root"].blocks == 12
    best = facility_location_optimum(names["opening"], names["serving"], integer=True)
    assert names["found"].objective == pytest.approx(best, rel=1e-6)
    assert names["found"].bound <= best + 1e-9 and names["found"].proven_gap <= 1e-4
    assert names["model"].objective.value() == pytest.approx(best, rel=1e-6)
    assert names["priced"].bound == pytest.approx(exact, rel=1e-4)
    assert names["priced"].status == "optimal" and names["priced"].residual <= 1e-6
    assert names["best"] == pytest.approx(best, rel=1e-6)
    assert names["bound"] == pytest.approx(exact, rel=1e-6)
    assert names["cost"] == pytest.approx(exact, rel=1e-4)
    assert names["shares"].sum(axis=0) == pytest.approx(1, abs=1e-4)
    assert -names["by_site"].fun == pytest.approx(exact, rel=1e-6)
    assert names["by_site"].nfev < names["result"].nfev
    if device != "cpu":
        assert -names["on_gpu"].fun == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("page", ["docs/master.md", "docs/qppenaltymp.md"])
def test_bundle_loops(page):
    assert run(page)["x"] == pytest.approx([1, 0, 3], abs=1e-6)


@pytest.mark.host
def test_a_pyomo_model():
    names = run("docs/models.md")
    assert (names["found"].bound, names["model"].total()) == pytest.approx((9, 9))


def test_restarts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run("docs/restarts.md")
    assert (names["root"].fun, names["child"].fun) == pytest.approx((1, 2))


@pytest.mark.host
def test_every_public_method_is_in_the_manual():
    for kind, page in [(gpuqp.QPPenaltyMP, "qppenaltymp.md"), (gpuqp.MasterProblem, "master.md")]:
        text = (ROOT / "docs" / page).read_text()
        assert [name for name in dir(kind) if name[0] != "_" and f"`{name}" not in text] == []


@pytest.mark.host
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
