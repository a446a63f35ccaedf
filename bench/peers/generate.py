"""Prints a C++ header with the five-bar's equations, their tangent and their adjoint, and DOP853's table.

The coordinates are the four bars' angles, in two arms that hang from A and from B. With the gap between the
arms' tips as the constraint, z = (accelerations, multipliers) solves K z = b. Derivatives follow the
residual K z - b through the list of assignments and reuse the factors of K. The C++ compiler drops what a
function does not need.
"""
from scipy.integrate._ivp import dop853_coefficients as dop853
from sympy import Matrix, S, ccode, cos, sin, sqrt, symbols, Symbol, zeros

STATE = symbols("y[0:8]")
REST1, REST2, MASS1 = PARAMETERS = symbols("p[0:3]")
LENGTHS = [2**0.5, 3.25**0.5, 2**0.5, 3.25**0.5]
MASSES = [MASS1, 1.5, 1, 1.5]
INERTIAS = [1 / 6, 1.5 * 3.25 / 12, 2 / 12, 1.5 * 3.25 / 12]
A, B, START = Matrix([-0.5, 0]), Matrix([0.5, 0]), Matrix([0, -2])
GRAVITY = Matrix([0, -9.81])

assignments = {}


def let(value):
    """Names a value, so that it is computed once."""
    if isinstance(value, Matrix):
        return value.applyfunc(let)
    if S(value).is_Atom:
        return S(value)
    name = Symbol(f"v{len(assignments)}")
    assignments[name] = value
    return name


def inputs_of(value):
    return sorted(value.free_symbols, key=str)


def pull(point, rest):
    """The force on a point from a spring that is anchored at B."""
    span = let(point - B)
    return let(span * let(100 * (rest / let(sqrt(span.dot(span))) - 1)))


def equations():
    """K, b and the integrand of the objective."""
    along = [let(Matrix([cos(angle), sin(angle)])) for angle in STATE[:4]]
    across = [Matrix([-u[1], u[0]]) for u in along]
    squared = [let(rate**2) for rate in STATE[4:]]
    elbow = let(A + LENGTHS[0] * along[0])
    tip = let(elbow + LENGTHS[1] * along[1])
    at_tip = pull(tip, REST2)
    loads = [let(pull(elbow, REST1) + at_tip), at_tip, zeros(2, 1), zeros(2, 1)]
    K, b = zeros(6, 6), zeros(6, 1)
    for upper, lower, side in [(0, 1, 1), (2, 3, -1)]:
        coupling = MASSES[lower] * LENGTHS[upper] * LENGTHS[lower] / 2
        K[upper, lower] = K[lower, upper] = let(coupling * along[upper].dot(along[lower]))
        swing = let(coupling * across[upper].dot(along[lower]))
        b[upper], b[lower] = swing * squared[lower], -swing * squared[upper]
        for i, carried in [(upper, MASSES[lower]), (lower, 0)]:
            K[i, i] = let(INERTIAS[i] + (MASSES[i] / 4 + carried) * LENGTHS[i] ** 2)
            b[i] += LENGTHS[i] * across[i].dot(loads[i] + let(MASSES[i] / 2 + carried) * GRAVITY)
            K[4:, i] = let(side * LENGTHS[i] * across[i])
            K[i, 4:] = K[4:, i].T
            b[4:, 0] += side * LENGTHS[i] * squared[i] * along[i]
    offset = let(tip - START)
    return K, let(b), let(offset.dot(offset))


def factor(K):
    """Returns a solver for K = L D L'."""
    size, rest, L, inverses = K.rows, K.copy(), zeros(*K.shape), []
    for j in range(size):
        inverses.append(let(1 / rest[j, j]))
        for i in range(j + 1, size):
            L[i, j] = let(rest[i, j] * inverses[j])
            for k in range(j + 1, i + 1):
                rest[i, k] = let(rest[i, k] - L[i, j] * rest[k, j])

    def solve(right):
        x = list(right)
        for i in range(size):
            x[i] = let(x[i] - sum(L[i, j] * x[j] for j in range(i)))
        for i in reversed(range(size)):
            x[i] = let(x[i] * inverses[i] - sum(L[j, i] * x[j] for j in range(i + 1, size)))
        return x

    return solve


def tangent(tape, seeds):
    dots = dict(seeds)
    for name, value in tape:
        dots[name] = let(sum(let(value.diff(x)) * dots[x] for x in inputs_of(value) if x in dots))
    return dots


def adjoint(tape, seeds):
    bars = dict(seeds)
    for name, value in reversed(tape):
        for x in inputs_of(value):
            bars[x] = let(bars.get(x, 0) + bars.get(name, 0) * value.diff(x))
    return bars


def emit(signature, results):
    print(f"inline void {signature} {{")
    for name, value in assignments.items():
        print(f"  const double {name} = {ccode(value)};")
    for i, value in enumerate(results):
        print(f"  out[{i}] = {ccode(value)};")
    print("}")


def emit_array(declaration, array):
    print(f"constexpr double {declaration} = {str(array.tolist()).replace('[', '{').replace(']', '}')};")


K, b, cost = equations()
physics = list(assignments.items())
solve = factor(K)
z = solve(b)
residual = let(K * Matrix(z) - b)
tape = physics + [(name, assignments[name]) for name in residual]
rates = [*STATE[4:], *z[:4], cost]
forward = dict(assignments)
ARGUMENTS = "const double* y, const double* p, double* __restrict out"

print("#include <math.h>")
emit_array("DOP853_A[12][12]", dop853.A[:12, :12])
emit_array("DOP853_B[12]", dop853.B)
emit_array("DOP853_E3[12]", dop853.E3[:12])
emit_array("DOP853_E5[12]", dop853.E5[:12])
emit(f"rates({ARGUMENTS})", rates)

# The costates follow w' = -(df/dy)' w - dcost/dy, and the gradient's entries do the same by p.
costate = symbols("w[0:8]")
weights = solve([*costate[4:], 0, 0])
bars = adjoint(tape, [*zip(residual, weights), *((STATE[4 + i], -costate[i]) for i in range(4)), (cost, -1)])
emit(f"adjointRates(const double* w, {ARGUMENTS})", [bars[x] for x in STATE + PARAMETERS])

assignments = forward
for direction, parameter in enumerate(PARAMETERS, start=1):
    dy = symbols(f"y[{9 * direction}:{9 * direction + 8}]")
    dots = tangent(tape, [*zip(STATE, dy), (parameter, 1)])
    rates += [*dy[4:], *solve([-dots[row] for row in residual])[:4], dots[cost]]
emit(f"ratesWithTangents({ARGUMENTS})", rates)
