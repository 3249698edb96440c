#include "program.hpp"

namespace mipvrp {

namespace {

// The new number of each item, or -1 for one that is `gone`.
std::vector<int> renumbered(const std::vector<char>& gone) {
    std::vector<int> numbers;
    int next = 0;
    for (const char is_gone : gone) numbers.push_back(is_gone ? -1 : next++);
    return numbers;
}

template <class Items>
void keep(Items& items, const std::vector<int>& numbers) {
    size_t end = 0;
    for (size_t item = 0; item < items.size(); ++item)
        if (numbers[item] >= 0) items[end++] = items[item];
    items.resize(end);
}

}  // namespace

void Program::add_columns(std::span<const double> costs, const Nonzeros& nonzeros) {
    matrix.insert(matrix.size() + costs.size(), nonzeros, matrix.size(), 0);
    for (const double cost : costs) variables.push_back({cost, 0, infinity, at_lower});
}

void Program::add_rows(std::span<const double> lower, std::span<const double> upper, const Nonzeros& nonzeros) {
    const int first = static_cast<int>(rows()), count = static_cast<int>(lower.size());
    std::vector<int> positions(variables.size(), -1);
    for (int position = 0; position < first; ++position) positions[heads[position]] = position;
    std::vector<std::vector<BasisInverse::Entry>> entries(count);
    for (size_t k = 0; k < nonzeros.values.size(); ++k)
        if (const int position = positions[first + nonzeros.columns[k]]; position >= 0)
            entries[nonzeros.rows[k]].push_back({position, nonzeros.values[k]});
    inverse.append(entries);
    matrix.insert(matrix.size(), nonzeros, 0, first);
    for (int& head : heads) head += head < first ? 0 : count;
    variables.insert(variables.begin() + first, count, Variable{});
    for (int row = 0; row < count; ++row) {
        variables[first + row] = {0, lower[row], upper[row], basic};
        heads.push_back(first + row);
    }
    duals.resize(rows());
    for (Variable& variable : variables) variable.weight = 0;
}

void Program::remove(std::span<const int32_t> columns, std::span<const int32_t> removed_rows) {
    const size_t old_rows = rows();
    std::vector<char> gone(variables.size()), vacated(old_rows);
    bool breaks_basis = false;
    for (const int32_t row : removed_rows) gone[row] = true, breaks_basis |= variables[row].status != basic;
    for (const int32_t column : columns)
        gone[old_rows + column] = true, breaks_basis |= variables[old_rows + column].status == basic;
    for (size_t position = 0; position < old_rows; ++position) vacated[position] = gone[heads[position]];
    const std::vector<int> numbers = renumbered(gone), positions = renumbered(vacated);
    const std::span<const int> new_rows = std::span(numbers).first(old_rows);
    matrix.renumber(std::span(numbers).subspan(old_rows), new_rows);
    keep(variables, numbers);
    keep(duals, numbers);
    if (breaks_basis) {
        inverse = BasisInverse(duals.size());
        return invert();
    }
    if (!removed_rows.empty()) inverse.remove(new_rows, positions);
    keep(heads, positions);
    for (int& head : heads) head = numbers[head];
    for (size_t k = 0; k < variables.size() && !removed_rows.empty(); ++k) variables[k].weight = 0;
}

void Program::invert() {
    const size_t size = rows();
    inverse = BasisInverse(size);
    heads.resize(size);
    std::iota(heads.begin(), heads.end(), 0);
    std::vector<size_t> wanted;
    for (size_t variable = size; variable < variables.size(); ++variable)
        if (variables[variable].status == basic) wanted.push_back(variable);
    // Short columns first keep the inverse sparse for longest.
    std::ranges::stable_sort(wanted, {}, [&](size_t variable) { return matrix[variable - size].size(); });
    Vector direction(size), pivot_row(size);
    for (const size_t variable : wanted) {
        direction_of(variable, direction);
        int best = -1;
        double largest = 1e-8;
        for (size_t position = 0; position < size; ++position)
            if (variables[heads[position]].status != basic && std::abs(direction[position]) > largest)
                best = static_cast<int>(position), largest = std::abs(direction[position]);
        if (best < 0) {
            variables[variable].status = at_lower;
            continue;
        }
        inverse.read_position(best, pivot_row);
        inverse.pivot(best, direction, pivot_row, -1, [](size_t) {});
        heads[best] = static_cast<int>(variable);
    }
    for (const int head : heads) variables[head].status = basic;
    for (Variable& variable : variables) variable.weight = 0;
    pivots_since_inversion = 0;
}

void Program::direction_of(size_t variable, Vector& direction) const {
    std::ranges::fill(direction, 0);
    if (variable < rows())
        inverse.add_column(variable, -1, direction);
    else
        for (const SparseColumns::Entry& entry : matrix[variable - rows()])
            inverse.add_column(entry.row, entry.value, direction);
}

}  // namespace mipvrp
