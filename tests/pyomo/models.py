"""Models as users of Pyomo write them. Each function returns one, and what is known of its answer."""

import math

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements


def pairs(*index, rule):
    return Complementarity(*index, rule=lambda m, *i: complements(*rule(*i)))


def transport():
    """Dantzig's canneries, as the equilibrium of a linear program."""
    supply, demand = {"seattle": 350, "san diego": 600}, {"new york": 325, "chicago": 300, "topeka": 275}
    miles = dict(zip([(i, j) for i in supply for j in demand], [2.5, 1.7, 1.8, 2.5, 1.8, 1.4], strict=True))
    m = pyo.ConcreteModel()
    m.ship, m.rent, m.price = pyo.Var(list(miles)), pyo.Var(list(supply)), pyo.Var(list(demand))
    m.profit = pairs(list(miles), rule=lambda i, j: (m.rent[i] + 0.09 * miles[i, j] >= m.price[j], m.ship[i, j] >= 0))
    m.stock = pairs(list(supply), rule=lambda i: (sum(m.ship[i, j] for j in demand) <= supply[i], m.rent[i] >= 0))
    m.need = pairs(list(demand), rule=lambda j: (sum(m.ship[i, j] for i in supply) >= demand[j], m.price[j] >= 0))
    return m, [(sum(0.09 * miles[k] * m.ship[k] for k in miles), 153.675)]


def oligopoly():
    """The five firms of Murphy, Sherali and Soyster, started where the price is undefined."""
    m = pyo.ConcreteModel()
    m.q = pyo.Var(range(5), within=pyo.NonNegativeReals)
    m.total = pyo.Expression(expr=sum(m.q.values()))
    m.price = pyo.Expression(expr=(5000 / m.total) ** (1 / 1.1))
    cost = [10 - 2 * i + (m.q[i] / 5) ** (1 / (1.2 - 0.1 * i)) for i in range(5)]
    m.best = pairs(range(5), rule=lambda i: (m.q[i] >= 0, cost[i] - m.price * (1 - m.q[i] / m.total / 1.1) >= 0))
    return m, [(m.q[0], 36.932511), (m.q[4], 39.178952)]


def economy(tax=0.25, numeraire="fix"):
    """Two goods from labour and capital, calibrated to prices of 1, with a tax on good x that is handed back."""
    labour = {"x": 0.25, "y": 0.75}
    m = pyo.ConcreteModel()
    m.tax = pyo.Param(initialize=tax, mutable=True)
    m.level = pyo.Var(list(labour), within=pyo.NonNegativeReals, initialize=1)
    m.p = pyo.Var(["x", "y", "labour", "capital"], within=pyo.NonNegativeReals, initialize=1)
    m.income = pyo.Var(within=pyo.NonNegativeReals, initialize=200)
    cost = {g: m.p["labour"] ** a * m.p["capital"] ** (1 - a) for g, a in labour.items()}
    excess = {g: 100 * m.level[g] - m.income / 2 / m.p[g] for g in labour}
    for factor, share in (("labour", labour), ("capital", {g: 1 - a for g, a in labour.items()})):
        excess[factor] = 100 - sum(100 * m.level[g] * share[g] * cost[g] for g in labour) / m.p[factor]
    m.profit = pairs(list(labour), rule=lambda g: (cost[g] * (1 + m.tax * int(g == "x")) >= m.p[g], m.level[g] >= 0))
    m.market = pairs(list(excess), rule=lambda g: (excess[g] >= 0, m.p[g] >= 0))
    m.budget = pyo.Constraint(
        expr=m.income == 100 * (m.p["labour"] + m.p["capital"] + m.tax * cost["x"] * m.level["x"])
    )
    if numeraire == "fix":
        m.p["labour"].fix(1)
        m.market["labour"].deactivate()
    elif numeraire == "bounds":
        m.p["labour"].bounds = (1, 1)
    else:
        m.numeraire = pyo.Constraint(expr=m.p["labour"] == 1)
    # Each factor earns its shares of what the producers receive.
    return m, [(m.p["capital"], (0.75 / (1 + tax) + 0.25) / (0.25 / (1 + tax) + 0.75))]


def economy_at_its_benchmark():
    return economy(tax=0)


def economy_with_equal_bounds():
    return economy(numeraire="bounds")


def economy_with_an_equation_too_many():
    return economy(numeraire="equation")


def power_market():
    """Three buses in a ring of equal lines. The line from the cheap plant to the town carries at most 60."""
    buses, lines, costs = [1, 2, 3], [(1, 2), (2, 3), (1, 3)], {1: 10, 2: 20}
    m = pyo.ConcreteModel()
    m.output, m.angle, m.price, m.toll = pyo.Var(list(costs)), pyo.Var(buses), pyo.Var(buses), pyo.Var()
    m.angle[3].fix(0)
    flow = {(a, b): m.angle[a] - m.angle[b] for a, b in lines}
    gain = {(a, b): m.price[b] - m.price[a] - m.toll * int((a, b) == (1, 3)) for a, b in lines}

    def leaving(bus, along):
        return sum(along[line] * ((line[0] == bus) - (line[1] == bus)) for line in lines)

    net = {1: m.output[1], 2: m.output[2], 3: -2 * (96 - m.price[3])}
    m.supply = pairs(list(costs), rule=lambda i: (costs[i] + m.output[i] / 10 >= m.price[i], m.output[i] >= 0))
    m.balance = pyo.Constraint(buses, rule=lambda m, i: net[i] == leaving(i, flow))
    m.arbitrage = pyo.Constraint([1, 2], rule=lambda m, i: leaving(i, gain) == 0)
    m.limit = Complementarity(expr=complements(flow[1, 3] <= 60, m.toll >= 0))
    return m, [(m.price[1], 16), (m.price[2], 26), (m.price[3], 36), (m.toll, 30)]


def traffic():
    """Braess's network, in which each of the three routes takes 92."""
    routes = {"north": ["a", "c"], "south": ["b", "d"], "bridge": ["a", "e", "d"]}
    m = pyo.ConcreteModel()
    m.flow, m.time = pyo.Var(list(routes), within=pyo.NonNegativeReals), pyo.Var()
    load = {link: sum(m.flow[r] for r in routes if link in routes[r]) for link in "abcde"}
    cost = {"a": 10 * load["a"], "b": 50 + load["b"], "c": 50 + load["c"], "d": 10 * load["d"], "e": 10 + load["e"]}
    m.choice = pairs(list(routes), rule=lambda r: (m.flow[r] >= 0, sum(cost[link] for link in routes[r]) >= m.time))
    m.trips = Complementarity(expr=complements(sum(m.flow.values()) == 6, m.time))
    return m, [(m.time, 92), (m.flow["bridge"], 2)]


def obstacle():
    """A string under a load, which reaches a ceiling at 1/2 from t = 1/4 to 3/4."""
    n = 400
    m = pyo.ConcreteModel()
    m.u = pyo.Var(range(n + 1))
    m.u[0].fix(0)
    m.u[n].fix(0)
    m.rest = pairs(range(1, n), rule=lambda i: (n**2 * (2 * m.u[i] - m.u[i - 1] - m.u[i + 1]) <= 16, m.u[i] <= 0.5))
    return m, [(m.u[n // 8], 0.375), (m.u[n // 2], 0.5)]


def inspection_game():
    """A game that is not zero-sum, with one equilibrium."""
    costs = {0: [[0, 2], [3, 1]], 1: [[4, 0], [1, 2]]}
    m = pyo.ConcreteModel()
    m.mix, m.least = pyo.Var([0, 1], [0, 1], initialize=0.5), pyo.Var([0, 1])
    cost = {(0, i): sum(costs[0][i][j] * m.mix[1, j] for j in (0, 1)) for i in (0, 1)}
    cost |= {(1, j): sum(costs[1][i][j] * m.mix[0, i] for i in (0, 1)) for j in (0, 1)}
    m.best = pairs([0, 1], [0, 1], rule=lambda p, i: (cost[p, i] >= m.least[p], m.mix[p, i] >= 0))
    m.whole = pyo.Constraint([0, 1], rule=lambda m, p: m.mix[p, 0] + m.mix[p, 1] == 1)
    return m, [(m.mix[0, 0], 0.2), (m.mix[1, 0], 0.25)]


def weak_acid():
    """Equations alone, in quantities of very different size that must stay positive."""
    m = pyo.ConcreteModel()
    m.c = pyo.Var(["acid", "ion", "proton"], bounds=(1e-20, None), initialize=0.01)
    m.mass = pyo.Constraint(expr=m.c["acid"] + m.c["ion"] == 0.1)
    m.law = pyo.Constraint(expr=pyo.log(m.c["ion"]) + pyo.log(m.c["proton"]) - pyo.log(m.c["acid"]) == math.log(1e-9))
    m.charge = pyo.Constraint(expr=m.c["ion"] == m.c["proton"])
    return m, [(m.c["proton"], (math.sqrt(1e-18 + 4e-10) - 1e-9) / 2)]


def minimum_wage():
    """A pair of two expressions, and a plain inequality that picks one of two roots."""
    m = pyo.ConcreteModel()
    m.wage, m.hours = pyo.Var(initialize=1), pyo.Var(initialize=-1)
    m.floor = Complementarity(expr=complements(m.wage - 4 >= 0, 2 * m.wage - m.hours >= 0))
    m.demand = pyo.Constraint(expr=m.hours**2 * m.wage == 100)
    m.work = pyo.Constraint(expr=m.hours >= 1)
    return m, [(m.wage, 4), (m.hours, 5)]


def exhaustible_resource():
    """Hotelling's rule: the price doubles each period, until it chokes off the demand of 10 − price."""
    periods = range(6)
    m = pyo.ConcreteModel()
    m.taken, m.stock, m.rent = pyo.Var(periods), pyo.Var(range(7)), pyo.Var(periods)
    m.stock[0].fix(25)
    m.supply = pairs(periods, rule=lambda t: (m.rent[t] >= 10 - m.taken[t], m.taken[t] >= 0))
    m.depletion = pyo.Constraint(periods, rule=lambda m, t: m.stock[t + 1] == m.stock[t] - m.taken[t])
    m.keep = pairs(periods, rule=lambda t: (m.rent[t] >= (m.rent[t + 1] / 2 if t < 5 else 0), m.stock[t + 1] >= 0))
    return m, [(m.rent[0], 1), (m.taken[3], 2), (m.taken[4], 0)]


ALL = [
    transport,
    oligopoly,
    economy_at_its_benchmark,
    economy,
    economy_with_equal_bounds,
    economy_with_an_equation_too_many,
    power_market,
    traffic,
    obstacle,
    inspection_game,
    weak_acid,
    minimum_wage,
    exhaustible_resource,
]
