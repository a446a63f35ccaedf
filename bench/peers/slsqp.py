"""Reads problems as JSON, solves each with SciPy's SLSQP, and writes its results as JSON."""
import json
import sys

import numpy as np
import scipy
from scipy.optimize import minimize

FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "exp", "log", "sin", "cos")}
STEP = 1e-100


def differentiable(text):
    """The formula and its gradient. A complex step gives the gradient to rounding."""
    code = compile(text.replace("^", "**"), "formula", "eval")

    def value(x):
        return eval(code, FUNCTIONS, {f"x{i + 1}": xi for i, xi in enumerate(x)})

    def gradient(x):
        return np.array([np.imag(value(x + 1j * STEP * axis)) / STEP for axis in np.eye(len(x))])

    return {"fun": value, "jac": gradient}


def solve(problem, tolerance):
    absent = [None] * len(problem["start"])
    constraints = [
        {"type": kind, **differentiable(text)}
        for kind, key in (("ineq", "atLeast"), ("eq", "zero"))
        for text in problem.get(key, [])
    ]
    result = minimize(
        x0=np.array(problem["start"], dtype=float),
        method="SLSQP",
        bounds=list(zip(problem.get("lower", absent), problem.get("upper", absent))),
        constraints=constraints,
        options={"ftol": tolerance, "maxiter": 1000},
        **differentiable(problem["f"]),
    )
    return {"x": list(result.x), "evaluations": int(result.nfev)}


request = json.load(sys.stdin)
results = {name: solve(problem, request["tolerance"]) for name, problem in request["problems"].items()}
json.dump({"version": scipy.__version__, "results": results}, sys.stdout)
