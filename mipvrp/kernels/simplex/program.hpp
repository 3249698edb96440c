// A linear program with a basis, which stays valid as rows and columns come and go.
#pragma once

#include <limits>

#include "basis_inverse.hpp"
#include "sparse_columns.hpp"

namespace mipvrp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

enum Status : uint8_t { at_lower, basic, at_upper };

struct Variable {
    double cost, lower, upper;
    Status status;
    double value = 0, reduced = 0;
    double weight = 0;  // The squared length of its edge; 0 if that is not known.
};

// Minimises over columns of 0 or more. Each row has a variable of its own, which equals its sum and has its bounds.
// Those come first among the variables, and then the columns.
struct Program {
    size_t rows() const { return inverse.size(); }

    void add_columns(std::span<const double> costs, const Nonzeros& nonzeros);
    void add_rows(std::span<const double> lower, std::span<const double> upper, const Nonzeros& nonzeros);
    void remove(std::span<const int32_t> columns, std::span<const int32_t> rows);

    // Inverts the basis that the statuses describe. Where that is singular or short, rows' own variables fill in.
    void invert();

    // The variable's column times the inverse.
    void direction_of(size_t variable, Vector& direction) const;

    std::vector<Variable> variables;
    SparseColumns matrix;
    BasisInverse inverse;
    std::vector<int> heads;  // The variable at each position of the basis.
    Vector duals;
    int pivots_since_inversion = 0;
};

}  // namespace mipvrp
