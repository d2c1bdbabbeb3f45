"""Solves models from Pyomo with the installed program, which must be on the path."""

import pathlib
import re
import runpy
import struct
import subprocess
import tempfile
import unittest

import models
import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition


def solve(model, **options):
    solver = pyo.SolverFactory("asl:kyfan")
    return solver.solve(model, options=options, symbolic_solver_labels=True, load_solutions=False)


def slack(inequality):
    smaller, larger = inequality.args
    return pyo.value(larger) - pyo.value(smaller)


def violations(model):
    """Of the conditions as they were written."""
    for pair in model.component_data_objects(Complementarity, active=True):
        first, second = pair._args
        if second.is_expression_type():
            yield abs(min(slack(first), slack(second)))
        else:
            yield abs(slack(first))
    for row in model.component_data_objects(pyo.Constraint, active=True, descend_into=False):
        yield max(-row.slack(), 0)


def one_pair(field):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.clearing = Complementarity(expr=complements(field(m.x) >= 0, m.x >= 0))
    return m


class Solved(unittest.TestCase):
    def test_models(self):
        for make in models.ALL:
            with self.subTest(make.__name__):
                model, known = make()
                results = solve(model)
                self.assertEqual(
                    results.solver.termination_condition, TerminationCondition.optimal, results.solver.message
                )
                model.solutions.load_from(results)
                self.assertLess(max(violations(model)), 1e-7)
                for quantity, value in known:
                    self.assertAlmostEqual(pyo.value(quantity), value, delta=1e-7 * abs(value) + 1e-12)

    def test_the_page_of_the_manual(self):
        page = (pathlib.Path(__file__).parents[2] / "docs" / "modelling.md").read_text()
        (program,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
        with tempfile.TemporaryDirectory() as folder:
            script = pathlib.Path(folder) / "page.py"
            script.write_text(program)
            names = runpy.run_path(script)
        self.assertAlmostEqual(names["m"].price.value, 4)

    def test_options_of_path_and_an_unknown_one(self):
        results = solve(models.oligopoly()[0], convergence_tolerance=1e-6, output="no", crash_method="none")
        self.assertEqual(results.solver.id, 0)
        self.assertEqual(solve(models.oligopoly()[0], major_iteration_limit=1).solver.id, 400)

    def test_the_way_round_a_pair_with_two_bounds(self):
        m = one_pair(lambda x: x - 7)
        m.x.setub(5)
        m.solutions.load_from(solve(m))
        self.assertEqual(m.x.value, 5)

    def test_a_derivative_that_is_infinite_at_the_start(self):
        for field in (lambda x: pyo.sqrt(x) - 2, lambda x: x**0.5 - 2):
            m = one_pair(field)
            m.solutions.load_from(solve(m))
            self.assertAlmostEqual(m.x.value, 4)

    def test_a_binary_file(self):
        """The pair 2x − 6 ≥ 0 and x ≥ 0. Pyomo writes only text."""
        header = "b3 1 1 0\n 1 1 0 0 0\n 0 0 1 0 0 0\n 0 0\n 0 0 0\n 0 0 1 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n"
        body = struct.pack("<cicd", b"C", 0, b"n", -6) + struct.pack("<ccii", b"r", b"5", 1, 1)
        body += (
            struct.pack("<ccd", b"b", b"2", 0) + struct.pack("<ci", b"k", 0) + struct.pack("<ciiid", b"J", 0, 1, 0, 2)
        )
        with tempfile.TemporaryDirectory() as folder:
            stub = pathlib.Path(folder) / "pair"
            stub.with_suffix(".nl").write_bytes(header.encode() + body)
            subprocess.run(["kyfan", stub, "output=no"], check=True)
            self.assertIn(struct.pack("<d", 3), stub.with_suffix(".sol").read_bytes())


class NotSolved(unittest.TestCase):
    def check(self, model, code, words):
        results = solve(model)
        self.assertEqual(results.solver.id, code, results.solver.message)
        self.assertRegex(results.solver.message, words)

    def test_no_solution(self):
        self.check(one_pair(lambda x: -x - 1), 300, "no solution.* x can go on")

    def test_undefined_at_the_start(self):
        self.check(one_pair(lambda x: pyo.log(x - 50)), 500, "undefined at the start, in clearing[.]")

    def test_crossed_bounds(self):
        m = one_pair(lambda x: x - 1)
        m.x.setub(-1)
        self.check(m, 200, "bounds of x cross")

    def test_an_inequality_that_cuts_off_the_solution(self):
        m = one_pair(lambda x: x - 1)
        m.cap = pyo.Constraint(expr=2 * m.x <= 1)
        self.check(m, 500, "also meets cap")

    def test_an_equation_whose_variable_is_held_by_its_bound(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(within=pyo.NonNegativeReals)
        m.root = pyo.Constraint(expr=m.x + 1 == 0)
        self.check(m, 500, "also meets root")

    def test_a_pair_with_two_bounds(self):
        """This is what is left of it in the file."""
        m = pyo.ConcreteModel()
        m.x, m.bv = pyo.Var(bounds=(0, 5)), pyo.Var()
        m.bc = pyo.Constraint(expr=m.bv == m.x - 7)
        self.check(m, 500, "not square.*drops a pair.* for x")

    def test_an_objective_and_an_integer(self):
        m = one_pair(lambda x: x - 1)
        m.cost = pyo.Objective(expr=m.x)
        self.check(m, 500, "has an objective")
        m = one_pair(lambda x: x - 1)
        m.x.domain = pyo.Integers
        self.check(m, 500, "integer variables, such as x")


if __name__ == "__main__":
    unittest.main()
