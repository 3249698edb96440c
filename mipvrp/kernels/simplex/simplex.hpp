// The primal and the dual simplex method, both with exact steepest edges and Harris's ratio test.
#pragma once

#include "program.hpp"

namespace mipvrp {

enum class Outcome { optimal, unfinished, failed };

struct Solved {
    Outcome outcome;
    int pivots;
    double objective;
};

// Goes on from the program's basis for at most `most_pivots`. A program that is infeasible or unbounded has `failed`.
// If `dual_only`, it stops once the solution is feasible, and the objective is an estimate from below.
Solved solve(Program& program, int most_pivots, double dual_tolerance, bool dual_only);

}  // namespace mipvrp
