// The five-bar's gradient by the adjoint of CVODES, on generated equations. The setting is the interpolation of
// the forward solution: hermite or polynomial.
// It uses Adams with fixed-point iteration and stores every step, so nothing is integrated twice. The integrals
// ride in the state vectors, which saves the calls and the vectors of separate quadratures.
#include <cvodes/cvodes.h>
#include <nvector/nvector_serial.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <string>

#include "equations.h"
#include "five-bar.h"

constexpr int STATES = 8, MAX_STEPS = 5000;

static void check(int status) {
  if (status < 0) std::exit(1);
}

static int forwardRates(double, N_Vector y, N_Vector out, void*) {
  rates(NV_DATA_S(y), PARAMETERS.data(), NV_DATA_S(out));
  return 0;
}

static int backwardRates(double, N_Vector y, N_Vector w, N_Vector out, void*) {
  adjointRates(NV_DATA_S(w), NV_DATA_S(y), PARAMETERS.data(), NV_DATA_S(out));
  return 0;
}

class Adjoint {
 public:
  Adjoint(double tolerance, int interpolation) {
    check(CVodeInit(solver, forwardRates, 0, startState()));
    check(CVodeSStolerances(solver, tolerance, tolerance));
    check(CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(y, 0, context)));
    check(CVodeSetMaxNumSteps(solver, MAX_STEPS));
    check(CVodeAdjInit(solver, MAX_STEPS, interpolation));
    runForward();
    check(CVodeCreateB(solver, CV_ADAMS, &backward));
    check(CVodeInitB(solver, backward, backwardRates, DURATION, endCostate()));
    check(CVodeSStolerancesB(solver, backward, tolerance, tolerance));
    check(CVodeSetNonlinearSolverB(solver, backward, SUNNonlinSol_FixedPoint(w, 0, context)));
    check(CVodeSetMaxNumStepsB(solver, backward, MAX_STEPS));
  }

  Triple gradient() {
    check(CVodeReInit(solver, 0, startState()));
    check(CVodeAdjReInit(solver));
    runForward();
    check(CVodeReInitB(solver, backward, DURATION, endCostate()));
    check(CVodeB(solver, 0, CV_NORMAL));
    double reached;
    check(CVodeGetB(solver, backward, &reached, w));
    return {NV_Ith_S(w, STATES), NV_Ith_S(w, STATES + 1), NV_Ith_S(w, STATES + 2)};
  }

 private:
  N_Vector startState() {
    N_VConst(0, y);
    std::copy_n(START_ANGLES, 4, NV_DATA_S(y));
    return y;
  }

  N_Vector endCostate() {
    N_VConst(0, w);
    return w;
  }

  void runForward() {
    double reached;
    int checkpoints;
    check(CVodeF(solver, DURATION, y, &reached, CV_NORMAL, &checkpoints));
  }

  sundials::Context context;
  N_Vector y = N_VNew_Serial(STATES + 1, context);
  N_Vector w = N_VNew_Serial(STATES + 3, context);
  void* solver = CVodeCreate(CV_ADAMS, context);
  int backward;
};

int main(int, char** argv) {
  Adjoint adjoint(std::atof(argv[2]), std::string(argv[3]) == "hermite" ? CV_HERMITE : CV_POLYNOMIAL);
  reportGradient(std::atof(argv[1]), [&] { return adjoint.gradient(); });
}
