// The extension mipvrp.kernels._simplex: the simplex method on a dense inverse, for small programs with dense bases.
#include <nanobind/stl/tuple.h>

#include "../arrays.hpp"
#include "simplex.hpp"

using namespace mipvrp;

namespace {

void check_numbers(std::span<const int32_t> numbers, size_t count) {
    if (std::ranges::any_of(numbers, [&](int32_t number) { return static_cast<size_t>(number) >= count; }))
        throw nb::index_error("no such row or column");
}

Nonzeros checked(In<int32_t> columns, In<int32_t> rows, In<double> values, size_t width, size_t height) {
    if (columns.size() != values.size() || rows.size() != values.size())
        throw nb::value_error("a column and a row for each value");
    check_numbers(view(columns), width);
    check_numbers(view(rows), height);
    return {view(columns), view(rows), view(values)};
}

template <class T>
auto of_each(const Program& program, size_t first, T Variable::* field) {
    std::vector<std::conditional_t<std::is_enum_v<T>, uint8_t, T>> values;
    for (size_t v = first; v < program.variables.size(); ++v) values.push_back(program.variables[v].*field);
    return to_numpy(std::move(values));
}

}  // namespace

NB_MODULE(_simplex, module) {
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    nb::class_<Program>(
        module, "Program",
        "Minimises over columns of 0 or more. Nonzeros come in any order, and new rows or columns count from 0.")
        .def(nb::init<>())
        .def("copy", [](const Program& self) { return unlocked([&] { return self; }); })
        .def_prop_ro("rows", &Program::rows)
        .def_prop_ro("nonzeros", [](const Program& self) { return self.matrix.nonzeros(); })
        .def("add_columns",
             [](Program& self, In<double> costs, In<int32_t> columns, In<int32_t> rows, In<double> values) {
                 self.add_columns(view(costs), checked(columns, rows, values, costs.size(), self.rows()));
             })
        .def("add_rows",
             [](Program& self, In<double> lower, In<double> upper, In<int32_t> columns, In<int32_t> rows,
                In<double> values) {
                 if (lower.size() != upper.size()) throw nb::value_error("two sides for each row");
                 self.add_rows(view(lower), view(upper),
                               checked(columns, rows, values, self.matrix.size(), lower.size()));
             })
        .def("remove",
             [](Program& self, In<int32_t> columns, In<int32_t> rows) {
                 check_numbers(view(columns), self.matrix.size());
                 check_numbers(view(rows), self.rows());
                 self.remove(view(columns), view(rows));
             })
        .def("fix_at_zero",
             [](Program& self, In<int32_t> columns) {
                 check_numbers(view(columns), self.matrix.size());
                 for (const int32_t column : view(columns)) self.variables[self.rows() + column].upper = 0;
             })
        .def(
            "set_costs",
            [](Program& self, In<double> costs) {
                if (costs.size() > self.matrix.size()) throw nb::index_error("more costs than columns");
                for (size_t k = 0; k < costs.size(); ++k) self.variables[self.rows() + k].cost = costs.data()[k];
            },
            "Changes the costs of the first columns.")
        .def("restore",
             [](Program& self, In<uint8_t> statuses) {
                 if (statuses.size() != self.variables.size()) throw nb::value_error("a status for each variable");
                 for (size_t v = 0; v < statuses.size(); ++v)
                     self.variables[v].status = static_cast<Status>(statuses.data()[v] % 3);
                 unlocked([&] { self.invert(); });
             })
        .def(
            "solve",
            [](Program& self, int pivots, double tolerance, bool dual_only) {
                const Solved solved = unlocked([&] { return solve(self, pivots, tolerance, dual_only); });
                return std::tuple(static_cast<int>(solved.outcome), solved.pivots, solved.objective);
            },
            "The outcome (0 optimal, 1 unfinished, 2 failed), the pivots and the objective. See simplex.hpp.")
        .def(
            "statuses", [](const Program& self) { return of_each(self, 0, &Variable::status); },
            "For each row and then each column: 0 at its lower bound, 1 in the basis, and 2 at its upper bound.")
        .def("values", [](const Program& self) { return of_each(self, self.rows(), &Variable::value); })
        .def("reduced_costs", [](const Program& self) { return of_each(self, self.rows(), &Variable::reduced); })
        .def("duals", [](const Program& self) { return to_numpy(std::vector(self.duals.begin(), self.duals.end())); });
}
