"""The jobs as models for OR-Tools' CP-SAT. Each returns the value of its best solution."""

import numpy as np
from ortools.sat.python import cp_model


def _solved(model, objective, seconds, seed):
    """Infinite if it finds no solution. The time does not count the making of the model."""
    model.Minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers = 1
    is_found = solver.Solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.ObjectiveValue() if is_found else np.inf


def _bools(model, *shape):
    return np.array([model.NewBoolVar("") for _ in range(np.prod(shape))]).reshape(shape)


def _weighted(weights, variables):
    return cp_model.LinearExpr.WeightedSum(np.ravel(variables).tolist(), np.ravel(weights).tolist())


def roster(job, *limits):
    model, costs = cp_model.CpModel(), []
    x = _bools(model, job.P, job.D, 5)
    for day, shift in np.ndindex(job.need.shape):
        model.Add(sum(x[:, day, shift + 1]) >= int(job.need[day, shift]))
    for row in x:
        off = row[:, 0]
        for day in range(job.D):
            model.AddExactlyOne(row[day])
            for today, tomorrow in np.argwhere(job.banned) if day else ():
                model.AddAtMostOne(row[day - 1, today], row[day, tomorrow])
            if day >= 5:
                model.AddBoolOr(off[day - 5 : day + 1])
            if day >= 2:
                costs.append(2 * (is_lone := model.NewBoolVar("")))
                model.AddBoolOr(off[day - 2], off[day - 1].Not(), off[day], is_lone)
        model.AddLinearConstraint(sum(off), job.D - 18, job.D - 16)
        for gap in (sum(row[:, 4]) - 3, sum(1 - off[job.weekend]) - 4):
            costs.append(3 * (size := model.NewIntVar(0, job.D, "")))
            model.AddAbsEquality(size, gap)
    return _solved(model, cp_model.LinearExpr.Sum([_weighted(job.dislike, x), *costs]), *limits)


def colouring(job, *limits):
    model = cp_model.CpModel()
    x, clashes = _bools(model, job.N, job.K), _bools(model, len(job.u))
    for row in x:
        model.AddExactlyOne(row)
    for u, v, clash in zip(job.u, job.v, clashes, strict=True):
        for a, b in zip(x[u], x[v], strict=True):
            model.AddBoolOr(a.Not(), b.Not(), clash)
    return _solved(model, sum(clashes), *limits)


def pmedian(job, *limits):
    """A customer chooses among its 80 nearest sites, and costs are in hundredths."""
    model, near = cp_model.CpModel(), job.dist.argsort(axis=0)[:80]
    is_open, serves = _bools(model, len(job.dist)), _bools(model, *near.shape)
    model.Add(sum(is_open) == 20)
    for column in serves.T:
        model.AddExactlyOne(column)
    for site, own in zip(near.flat, serves.flat, strict=True):
        model.AddImplication(own, is_open[site])
    costs = np.rint(100 * np.take_along_axis(job.dist, near, 0) * job.demand).astype(int)
    return _solved(model, _weighted(costs, serves), *limits) / 100


def setcover(job, *limits):
    model = cp_model.CpModel()
    x = _bools(model, job.n)
    for row in job.covers:
        model.AddBoolOr(x[row])
    return _solved(model, _weighted(job.cost, x), *limits)


def flowshop(job, *limits):
    model, (machines, n) = cp_model.CpModel(), job.times.shape
    at, done = _bools(model, n, n), np.zeros((machines + 1, n + 1), object)
    for line in (*at, *at.T):
        model.AddExactlyOne(line)
    for machine, place in np.ndindex(machines, n):
        end = done[machine + 1, place + 1] = model.NewIntVar(0, int(job.times.sum()), "")
        for before in (done[machine, place + 1], done[machine + 1, place]):
            model.Add(end >= before + _weighted(job.times[machine], at[place]))
    return _solved(model, done[-1, -1], *limits)


def cvrp(job, *limits):
    model, n = cp_model.CpModel(), len(job.dist)
    arcs = [(a, b, model.NewBoolVar("")) for a, b in np.ndindex(n, n) if a != b]
    loads = [model.NewIntVar(int(own), job.capacity, "") for own in job.demand]
    model.AddMultipleCircuit(arcs)
    for a, b, is_used in arcs:
        if a and b:
            model.Add(loads[b] >= loads[a] + int(job.demand[b])).OnlyEnforceIf(is_used)
    return _solved(model, sum(int(job.dist[a, b]) * is_used for a, b, is_used in arcs), *limits)
