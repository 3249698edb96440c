// The program's matrix, column by column.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace mipvrp {

// Entry k is in column `columns[k]` and row `rows[k]`.
struct Nonzeros {
    std::span<const int32_t> columns, rows;
    std::span<const double> values;
};

class SparseColumns {
public:
    struct Entry {
        int row;
        double value;
    };

    size_t size() const { return starts_.size() - 1; }
    size_t nonzeros() const { return entries_.size(); }
    std::span<const Entry> operator[](size_t column) const {
        return {entries_.data() + starts_[column], entries_.data() + starts_[column + 1]};
    }

    // Grows to `columns` columns, and adds nonzeros whose columns and rows count from the given ones.
    void insert(size_t columns, const Nonzeros& added, size_t first_column, int first_row) {
        starts_.resize(columns + 1, starts_.back());
        std::vector<size_t> shifts(columns + 1);
        for (const int32_t column : added.columns) ++shifts[first_column + column + 1];
        for (size_t column = 0; column < columns; ++column) shifts[column + 1] += shifts[column];
        entries_.resize(entries_.size() + added.values.size());
        std::vector<size_t> ends(columns);
        for (size_t column = columns; column-- > first_column;) {
            ends[column] = starts_[column + 1] + shifts[column];
            if (shifts[column])
                std::copy_backward(entries_.data() + starts_[column], entries_.data() + starts_[column + 1],
                                   entries_.data() + ends[column]);
            starts_[column + 1] += shifts[column + 1];
        }
        for (size_t k = 0; k < added.values.size(); ++k)
            entries_[ends[first_column + added.columns[k]]++] = {first_row + added.rows[k], added.values[k]};
    }

    // Keeps the columns and the rows whose new number is not -1.
    void renumber(std::span<const int> new_column, std::span<const int> new_row) {
        std::vector<size_t> starts{0};
        size_t end = 0;
        for (size_t column = 0; column < size(); ++column) {
            if (new_column[column] < 0) continue;
            for (const Entry entry : (*this)[column])
                if (new_row[entry.row] >= 0) entries_[end++] = {new_row[entry.row], entry.value};
            starts.push_back(end);
        }
        entries_.resize(end);
        starts_ = std::move(starts);
    }

private:
    std::vector<size_t> starts_{0};
    std::vector<Entry> entries_;
};

// A copy of the matrix that is quick to multiply. Nearly all entries are 1, and those need only their row.
class PackedColumns {
public:
    // A vector to multiply with has a further entry of 0, after its `rows` own.
    PackedColumns(const SparseColumns& matrix, size_t rows) {
        ones_.reserve(matrix.nonzeros() + lanes * matrix.size());
        for (size_t column = 0; column < matrix.size(); ++column) {
            for (const SparseColumns::Entry& entry : matrix[column]) {
                if (entry.value == 1 || entry.value == 2)
                    ones_.push_back(static_cast<uint16_t>(entry.row));
                else
                    others_.push_back(entry);
                if (entry.value == 2) ones_.push_back(ones_.back());
            }
            while (ones_.size() % lanes) ones_.push_back(static_cast<uint16_t>(rows));
            starts_.push_back({static_cast<uint32_t>(ones_.size()), static_cast<uint32_t>(others_.size())});
        }
    }

    double times(size_t column, const double* vector) const {
        const Start begin = starts_[column], end = starts_[column + 1];
        double a = 0, b = 0, c = 0, d = 0;
        for (const uint16_t *row = ones_.data() + begin.one, *last = ones_.data() + end.one; row < last; row += lanes)
            a += vector[row[0]], b += vector[row[1]], c += vector[row[2]], d += vector[row[3]];
        for (uint32_t k = begin.other; k < end.other; ++k) a += others_[k].value * vector[others_[k].row];
        return (a + b) + (c + d);
    }

    static constexpr size_t most_rows = 65535;

private:
    static constexpr size_t lanes = 4;
    struct Start {
        uint32_t one, other;
    };

    std::vector<Start> starts_{{0, 0}};
    std::vector<uint16_t> ones_;
    std::vector<SparseColumns::Entry> others_;
};

}  // namespace mipvrp
