// The inverse of a simplex basis, as a dense matrix. The master's bases fill in so much that sparse factors gain
// nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "dense_vectors.hpp"

namespace mipvrp {

inline constexpr double negligible = 1e-13;

// It maps the program's rows to the positions of the basis. A row's own variable has the column −e, so while that
// variable is basic, the inverse has a column of −e too. Only the other columns, those of the tight rows, are stored.
class BasisInverse {
public:
    explicit BasisInverse(size_t size = 0) : positions_(size), columns_(size) {
        std::iota(positions_.begin(), positions_.end(), 0);
    }

    size_t size() const { return columns_.size(); }
    // Where the row's own variable is in the basis, or -1.
    int position(size_t row) const { return positions_[row]; }

    // Adds `factor` times the row's column to a vector over the positions.
    void add_column(size_t row, double factor, Vector& to) const {
        if (positions_[row] >= 0)
            to[positions_[row]] -= factor;
        else
            add_multiple(to.data(), columns_[row].data(), factor, size());
    }

    // The product of a vector over the positions with the row's column.
    double times_column(size_t row, const Vector& vector) const {
        return positions_[row] >= 0 ? -vector[positions_[row]] : dot(vector.data(), columns_[row].data(), size());
    }

    void read_position(int position, Vector& over_rows) const {
        for (size_t row = 0; row < size(); ++row) {
            const double value = positions_[row] < 0 ? columns_[row][position] : -1.0 * (positions_[row] == position);
            over_rows[row] = std::abs(value) < negligible ? 0 : value;
        }
    }

    // For each position, the sum of its squared entries.
    Vector squared_norms() const {
        Vector norms(size());
        for (size_t row = 0; row < size(); ++row) {
            if (positions_[row] >= 0) norms[positions_[row]] += 1;
            for (size_t k = 0; k < columns_[row].size(); ++k) norms[k] += columns_[row][k] * columns_[row][k];
        }
        return norms;
    }

    // A variable whose column times the inverse is `direction` takes `position`, whose entries are `pivot_row`.
    // `entering_row` is the row whose own variable it is, if any. `before(row)` is called for each row just before its
    // column changes, so that a second use finds it in the cache.
    template <class Before>
    void pivot(int position, const Vector& direction, const Vector& pivot_row, int entering_row, Before before) {
        for (size_t row = 0; row < size(); ++row) {
            before(row);
            if (pivot_row[row] == 0 || static_cast<int>(row) == entering_row) continue;
            Vector& column = columns_[row];
            if (positions_[row] >= 0) column.assign(size(), 0), positions_[row] = -1;
            const double factor = pivot_row[row] / direction[position];
            add_multiple(column.data(), direction.data(), -factor, size());
            column[position] = factor;
        }
        if (entering_row >= 0) columns_[entering_row].clear(), positions_[entering_row] = position;
    }

    struct Entry {
        int position;
        double value;
    };

    // Appends rows whose own variables are basic, given their entries in the basic columns.
    void append(const std::vector<std::vector<Entry>>& rows) {
        for (size_t row = 0; row < size(); ++row) {
            if (positions_[row] >= 0) continue;
            Vector& column = columns_[row];
            column.reserve(size() + rows.size());
            for (const std::vector<Entry>& entries : rows) {
                double sum = 0;
                for (const Entry& entry : entries) sum += entry.value * column[entry.position];
                column.push_back(sum);
            }
        }
        for (size_t added = 0; added < rows.size(); ++added) {
            positions_.push_back(static_cast<int>(size()));
            columns_.emplace_back();
        }
    }

    // Removes rows whose own variables are basic. Both tables give the new number, or -1.
    void remove(std::span<const int> new_row, std::span<const int> new_position) {
        size_t kept = 0;
        for (size_t row = 0; row < new_row.size(); ++row) {
            if (new_row[row] < 0) continue;
            Vector column = std::move(columns_[row]);
            size_t end = 0;
            for (size_t k = 0; k < column.size(); ++k)
                if (new_position[k] >= 0) column[end++] = column[k];
            column.resize(end);
            columns_[kept] = std::move(column);
            positions_[kept++] = positions_[row] < 0 ? -1 : new_position[positions_[row]];
        }
        columns_.resize(kept);
        positions_.resize(kept);
    }

private:
    std::vector<int> positions_;
    std::vector<Vector> columns_;
};

}  // namespace mipvrp
