"""PuLP and Pyomo models, against HiGHS on the same arrays."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import gpuqp

pulp = pytest.importorskip("pulp")
pyo = pytest.importorskip("pyomo.environ")
pytestmark = [pytest.mark.host, pytest.mark.filterwarnings("error:.*PuLP 4")]

AGENTS, JOBS = range(3), range(7)
RNG = np.random.default_rng(0)
PROFITS, WEIGHTS = RNG.integers(5, 30, (2, 3, 7)).tolist()
ROOM, CONSTANT = 45, 11.5


def optimum(sign, is_integer=True):
    """Agent 0 has job 0, and each agent's load is from 8 to its room."""
    loads = np.eye(3).repeat(7, axis=1) * np.ravel(WEIGHTS)
    rows = [LinearConstraint(np.tile(np.eye(7), 3), 1, 1), LinearConstraint(loads, 8, ROOM)]
    bounds = Bounds(np.eye(21)[0], 1)
    found = milp(sign * np.ravel(PROFITS), constraints=rows, bounds=bounds, integrality=is_integer)
    return sign * found.fun + CONSTANT


def in_pulp(sign):
    model = pulp.LpProblem("jobs", sign)
    x = model.add_variable_dicts("x", (AGENTS, JOBS), cat="Binary")
    x[0][0].setInitialValue(1)
    x[0][0].fixValue()
    model += pulp.lpSum(PROFITS[i][j] * x[i][j] for i in AGENTS for j in JOBS) + CONSTANT
    once = {j: pulp.lpSum(x[i][j] for i in AGENTS) == 1 for j in JOBS}
    for j, constraint in once.items():
        model += constraint, f"once_{j}"
    for i in AGENTS:
        model += pulp.lpDot(WEIGHTS[i], list(x[i].values())) + 5 <= ROOM + 5
        model += pulp.lpDot(WEIGHTS[i], list(x[i].values())) >= 8
    return model, once


def in_pyomo(sign):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(AGENTS, JOBS, within=pyo.Binary)
    x[0, 0].fix(1)
    model.unused = pyo.Var()
    model.room = pyo.Param(initialize=ROOM, mutable=True)
    model.profit = pyo.Expression(expr=sum(PROFITS[i][j] * x[i, j] for i, j in x))
    model.goal = pyo.Objective(expr=model.profit + CONSTANT, sense=sign)
    model.other_goal = pyo.Objective(expr=x[1, 1] ** 2)
    model.once = pyo.Constraint(JOBS, rule=lambda _, j: sum(x[:, j]) == 1)
    model.agents = pyo.Block(AGENTS)
    for i in AGENTS:
        load = sum(WEIGHTS[i][j] * x[i, j] for j in JOBS)
        model.agents[i].load_range = pyo.Constraint(expr=(8, load, model.room))
    model.idle = pyo.Block()
    model.idle.never = pyo.Constraint(expr=x[1, 0] * x[2, 0] >= 5)
    model.ban = pyo.Constraint(JOBS, rule=lambda _, j: x[1, j] == 0)
    for part in (model.other_goal, model.idle, *model.ban.values()):
        part.deactivate()
    return model


def assert_brackets(found, sign):
    assert found.sense == ("min" if sign > 0 else "max") and found.status == "optimal"
    assert found.objective == pytest.approx(optimum(sign))
    assert sign * optimum(sign, False) - 1e-6 <= sign * found.bound <= sign * optimum(sign)


@pytest.mark.parametrize("sign", [1, -1])
def test_pulp(sign):
    model, once = in_pulp(sign)
    found = gpuqp.dual_bound(model, once.values(), find_solution=True)
    assert_brackets(found, sign)
    assert model.valid() and pulp.value(model.objective) == pytest.approx(found.objective)
    assert found.row_names == [f"once_{j}" for j in JOBS]
    values = {variable.name: variable.value() for variable in model.variables()}
    assert dict(zip(found.column_names, found.solution, strict=True)) == values


@pytest.mark.parametrize("sign", [1, -1])
def test_pyomo(sign):
    model = in_pyomo(sign)
    found = gpuqp.dual_bound(model, model.once, find_solution=True)
    assert_brackets(found, sign)
    assert pyo.value(model.goal) == pytest.approx(found.objective) and model.unused.value is None
    assert found.row_names == [f"once[{j}]" for j in JOBS] and found.blocks == 3
    assert [model.find_component(name).value for name in found.column_names] == list(found.solution)
    assert len(found.column_names) == 20 and model.x[0, 0].fixed


def test_rows_by_constraint_name_or_detection_and_no_values_unasked():
    model, once = in_pulp(1)
    for relax in (once, list(once.values()), [once[0], "once_[1-6]"], "once_*", None):
        assert gpuqp.dual_bound(model, relax, max_iter=0).rows.tolist() == list(JOBS)
    assert model.variables()[1].value() is None
    model = in_pyomo(1)
    for relax in (model.once, [model.once], list(model.once.values()), "once*", None):
        assert gpuqp.dual_bound(model, relax, max_iter=0).rows.tolist() == list(JOBS)
    assert model.x[1, 1].value is None


def test_a_constraint_of_another_model_or_an_inactive_one():
    model, _ = in_pulp(1)
    with pytest.raises(ValueError, match="is no active constraint"):
        gpuqp.dual_bound(model, [pulp.lpSum(model.variables()) <= 1])
    model = in_pyomo(1)
    with pytest.raises(ValueError, match=r"ban\[2\] is no active constraint"):
        gpuqp.dual_bound(model, [model.once, model.ban[2]])


def _add_sos(model):
    model.pick = pyo.SOSConstraint(var=model.x, sos=1)


def _add_unset_parameter(model):
    model.most = pyo.Param(mutable=True)
    model.limit = pyo.Constraint(expr=model.x[1, 1] <= model.most)


def _bound_by_unset_parameter(model):
    model.most = pyo.Param(mutable=True)
    model.x[1, 1].setub(model.most)


def _add_variable_side(model):
    model.between = pyo.Constraint(expr=pyo.inequality(model.x[1, 1], model.x[1, 2], 1))


def _fix_without_value(model):
    model.x[1, 1].fixed = True


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda model: model.idle.activate(), "constraint idle.never is not linear"),
        (
            lambda model: model.goal.set_value(pyo.exp(model.x[1, 1])),
            "goal is not linear",
        ),
        (lambda model: model.other_goal.activate(), "deactivate one of goal and other_goal"),
        (_add_unset_parameter, "constraint limit has a part without a value"),
        (_bound_by_unset_parameter, "variable x.1,1. has a part without a value"),
        (_add_variable_side, "constraint between.*variable lower bound"),
        (_add_sos, "pick is a SOSConstraint"),
        (_fix_without_value, r"constraint once\[1\] has a part without a value"),
    ],
)
def test_what_is_not_linear_is_named(spoil, cause):
    model = in_pyomo(1)
    spoil(model)
    with pytest.raises(ValueError, match=cause):
        gpuqp.dual_bound(model, model.once)


def test_other_refusals():
    with pytest.raises(ValueError, match="create_instance"):
        gpuqp.dual_bound(pyo.AbstractModel())
    model, once = in_pulp(1)
    if hasattr(model, "add_sos_group"):
        model.add_sos_group(
            pulp._rustcore.SosKind.Sos1, "pick", dict.fromkeys(model.variables()[:1], 1)
        )
    else:
        model.sos1[0] = once[0]
    with pytest.raises(ValueError, match="special ordered sets"):
        gpuqp.dual_bound(model)


def test_unnamed_constraints_of_pulp_in_any_nesting():
    model = pulp.LpProblem("pair")
    x = model.add_variable_dicts("x", range(4), cat="Binary")
    model += pulp.lpSum(x.values())
    rows = [x[0] + x[1] >= 1, x[2] + x[3] >= 1, x[0] + x[2] >= 1, x[1] + x[3] >= 1]
    for row in rows:
        model += row
    assert gpuqp.dual_bound(model, {0: [rows[2]], 1: {5: rows[3]}}).rows.tolist() == [2, 3]


def test_a_reference_and_a_dict_give_each_row_once():
    model = in_pyomo(1)
    model.loads = pyo.Reference(model.agents[:].load_range)
    model.nevers = pyo.Reference(model.idle.never)
    for relax in (model.loads, dict(model.loads.items())):
        found = gpuqp.dual_bound(model, relax, max_iter=0)
        assert found.row_names == [f"agents[{i}].load_range" for i in AGENTS]
        assert found.blocks == len(JOBS)


def test_a_variable_with_zero_coefficients_gets_a_value():
    model = in_pyomo(1)
    model.price = pyo.Param(mutable=True, initialize=0)
    model.lamps = pyo.Var(bounds=(1.5, 4), within=pyo.Integers)
    model.goal.set_value(model.goal.expr + model.price * model.lamps)
    gpuqp.dual_bound(model, model.once, find_solution=True)
    assert model.lamps.value == 2 and pyo.value(model.goal) == pytest.approx(optimum(1))


def test_fixed_variables_that_hold_but_for_rounding():
    model = in_pyomo(1)
    model.spent = pyo.Var(range(2), initialize={0: 0.1, 1: 0.2})
    model.spent.fix()
    model.limit = pyo.Constraint(expr=model.spent[0] + model.spent[1] <= 0.3)
    model.x[0, 0].fix(0.99999999, skip_validation=True)
    found = gpuqp.dual_bound(model, model.once, find_solution=True)
    assert found.objective == pytest.approx(optimum(1))
