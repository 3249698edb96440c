#include "simplex.hpp"

#include <random>
#include <utility>

#include "packed_columns.hpp"

namespace mipvrp {

namespace {

constexpr double primal_tolerance = 2e-9, least_pivot = 1e-7;
// Against stalling, costs and bounds are moved by about this much, and moved back afterwards.
constexpr double cost_perturbation = 2e-6, bound_perturbation = 1e-6;
constexpr int stall_pivots = 60, pivots_between_inversions = 4000, most_phases = 30;

class Simplex {
public:
    Simplex(Program& program, int most_pivots, double dual_tolerance)
        : program_(program),
          variables_(program.variables),
          rows_(program.rows()),
          packed_(program.matrix, rows_),
          given_(program.variables),
          most_pivots_(most_pivots),
          asked_tolerance_(dual_tolerance),
          direction_(rows_),
          pivot_row_(packed_.terms()),
          products_(rows_),
          twins_(packed_.terms()),
          entries_(variables_.size()),
          by_length_(variables_.size()) {
        std::iota(by_length_.begin(), by_length_.end(), 0);
        std::ranges::sort(by_length_, {}, [&](int v) { return rank(v); });
    }

    Solved run(bool dual_only) {
        Outcome outcome = Outcome::failed;
        for (int phase = 0; phase < most_phases; ++phase) {
            refresh();
            const bool feasible = std::ranges::all_of(program_.heads, [&](int v) { return breach(v) == 0; });
            if (feasible && (dual_only || std::ranges::none_of(movable_, [&](int v) { return attracts(v); }))) {
                outcome = Outcome::optimal;
                break;
            }
            const bool was_fresh = program_.pivots_since_inversion == 0;
            const int before = pivots_;
            const Outcome end = feasible ? primal() : dual();
            restore();
            if (end == Outcome::unfinished || (dual_only && end == Outcome::optimal)) {
                outcome = end;
                break;
            }
            if (end == Outcome::failed && was_fresh && pivots_ == before) break;
            if (end == Outcome::failed) program_.invert();
        }
        double objective = 0;
        for (const Variable& variable : variables_) objective += variable.cost * variable.value;
        return {outcome, pivots_, objective};
    }

private:
    // Computes values and duals anew, by refining the present ones. If that is slow to settle, the inverse is worn.
    void refresh() {
        if (program_.pivots_since_inversion > pivots_between_inversions) program_.invert();
        while (!(refine_values() && refine_duals()) && program_.pivots_since_inversion) program_.invert();
        movable_.clear();
        for (const int v : by_length_)
            if (variables_[v].status != basic && variables_[v].lower < variables_[v].upper) movable_.push_back(v);
    }

    bool refine_values() {
        for (Variable& variable : variables_) {
            if (variable.status == basic) continue;
            if (variable.lower == -infinity || variable.upper == infinity)
                variable.status = variable.lower == -infinity ? at_upper : at_lower;
            variable.value = variable.status == at_upper ? variable.upper : variable.lower;
        }
        for (int round = 0; round < 3; ++round) {
            Vector residual(rows_);
            for (size_t row = 0; row < rows_; ++row) residual[row] = variables_[row].value;
            for (size_t v = rows_; v < variables_.size(); ++v)
                if (const double value = variables_[v].value; value != 0)
                    for (const auto& entry : program_.matrix[v - rows_]) residual[entry.row] -= entry.value * value;
            if (std::ranges::all_of(residual, [](double error) { return std::abs(error) < 2e-12; })) return true;
            std::ranges::fill(direction_, 0);
            for (size_t row = 0; row < rows_; ++row)
                if (residual[row] != 0) program_.inverse.add_column(row, residual[row], direction_);
            for (size_t position = 0; position < rows_; ++position) at(position).value += direction_[position];
        }
        return false;
    }

    bool refine_duals() {
        Vector duals = program_.duals;
        duals.resize(packed_.terms());
        bool settled = false;
        for (int round = 0; round < 4 && !settled; ++round) {
            packed_.expand(duals.data());
            double largest = 0, error = 0;
            for (size_t row = 0; row < rows_; ++row) largest = std::max(largest, std::abs(duals[row]));
            for (size_t position = 0; position < rows_; ++position) {
                direction_[position] = at(position).cost - times(program_.heads[position], duals);
                error = std::max(error, std::abs(direction_[position]));
            }
            // No reduced cost is more exact than the duals that it is the sum of.
            dual_tolerance_ = std::max(asked_tolerance_, 1e-13 * largest);
            settled = error < dual_tolerance_ / 20;
            for (size_t row = 0; row < rows_ && !settled; ++row)
                duals[row] += program_.inverse.times_column(row, direction_);
        }
        for (size_t row = 0; row < rows_; ++row) program_.duals[row] = duals[row] *= variables_[row].status != basic;
        packed_.expand(duals.data());
        for (const int v : by_length_)
            variables_[v].reduced = variables_[v].status == basic ? 0 : variables_[v].cost - times(v, duals);
        return settled;
    }

    // Takes back the perturbations.
    void restore() {
        for (size_t v = 0; v < variables_.size(); ++v) {
            variables_[v].cost = given_[v].cost;
            variables_[v].lower = given_[v].lower;
            variables_[v].upper = given_[v].upper;
        }
    }

    Outcome dual() {
        for (const int v : movable_) {
            const double wanted = std::max(sense(v) * variables_[v].reduced, 0.0) + cost_perturbation * (1 + chance());
            shift_cost(v, sense(v) * wanted);
        }
        for (Variable& variable : variables_) variable.weight = 0;
        Vector norms = program_.inverse.squared_norms();
        for (;; ++pivots_) {
            int position = -1;
            double best = 0;
            for (size_t p = 0; p < rows_; ++p)
                if (const double by = breach(program_.heads[p]); by * by > best * norms[p])
                    position = static_cast<int>(p), best = by * by / norms[p];
            if (position < 0) return Outcome::optimal;
            if (pivots_ >= most_pivots_) return Outcome::unfinished;
            const double excess = breach(program_.heads[position]);
            read_pivot_row(position);
            for (const int v : movable_) entries_[v] = times(v, pivot_row_);
            const int entering = dual_ratio_test(excess > 0 ? 1 : -1);
            if (entering < 0) return Outcome::failed;
            program_.direction_of(entering, direction_);
            if (!pivot_agrees(entering, position)) return Outcome::failed;
            if (sense(entering) * variables_[entering].reduced < 0) shift_cost(entering, 0);

            const double pivot = direction_[position], norm = dot(pivot_row_.data(), pivot_row_.data(), rows_);
            std::ranges::fill(products_, 0);
            move(entering, excess / pivot);
            const double rate = variables_[entering].reduced / entries_[entering];
            for (const int v : movable_) variables_[v].reduced -= rate * entries_[v];
            exchange(entering, position, excess > 0 ? at_upper : at_lower, -rate, [&](size_t row) {
                if (pivot_row_[row] != 0) program_.inverse.add_column(row, pivot_row_[row], products_);
            });
            for (size_t p = 0; p < rows_; ++p) {
                const double ratio = direction_[p] / pivot;
                norms[p] = std::max(norms[p] + ratio * (ratio * norm - 2 * products_[p]), 1e-4);
            }
            norms[position] = norm / (pivot * pivot);
        }
    }

    // Here and in the other loops of a pivot, the test that is seldom true comes first, so the CPU foresees it.
    int dual_ratio_test(double sign) {
        double limit = infinity, largest = least_pivot;
        for (const int v : movable_) {
            const double rate = sign * sense(v) * entries_[v], room = sense(v) * variables_[v].reduced;
            if (room < limit * rate && rate > least_pivot)
                limit = std::min(limit, (std::max(room, 0.0) + dual_tolerance_) / rate);
        }
        int entering = -1;
        for (const int v : movable_) {
            const double rate = sign * sense(v) * entries_[v];
            if (sense(v) * variables_[v].reduced <= limit * rate && rate > largest) entering = v, largest = rate;
        }
        return entering;
    }

    Outcome primal() {
        for (const int v : movable_) {
            if (variables_[v].weight > 0) continue;
            program_.direction_of(v, direction_);
            variables_[v].weight = 1 + dot(direction_.data(), direction_.data(), rows_);
        }
        for (int stalled = 0;; ++pivots_) {
            int entering = -1;
            double best = 0;
            for (const int v : movable_) {
                const Variable& variable = variables_[v];
                const double gain = -sense(v) * variable.reduced;
                if (gain * std::abs(gain) > best * variable.weight && gain > dual_tolerance_)
                    entering = v, best = gain * gain / variable.weight;
            }
            if (entering < 0) return Outcome::optimal;
            if (pivots_ >= most_pivots_) return Outcome::unfinished;
            if (stalled == stall_pivots) widen_bounds(), stalled = 0;
            program_.direction_of(entering, direction_);
            Variable& variable = variables_[entering];
            const double sign = sense(entering), range = variable.upper - variable.lower;
            const auto [position, step] = primal_ratio_test(sign);
            if (std::min(step, range) == infinity) return Outcome::failed;
            stalled = step < 1e-10 ? stalled + 1 : 0;
            move(entering, sign * std::min(step, range));
            if (range <= step) {
                variable.status = sign > 0 ? at_upper : at_lower;
                continue;
            }
            read_pivot_row(position);
            entries_[entering] = times(entering, pivot_row_);
            if (!pivot_agrees(entering, position)) return Outcome::failed;
            primal_pivot(entering, position, sign * direction_[position] > 0 ? at_lower : at_upper);
        }
    }

    // Exchanges two variables, and updates the others' reduced costs and steepest edges in one pass over the matrix.
    void primal_pivot(int entering, int position, Status status) {
        Variable& leaving = at(position);
        const double scale = 1 / direction_[position], weight = 1 + dot(direction_.data(), direction_.data(), rows_);
        const double reduced = variables_[entering].reduced;
        exchange(entering, position, status, 0, [&](size_t row) {
            twins_[row] = Twin{pivot_row_[row], program_.inverse.times_column(row, direction_)};
        });
        packed_.expand(twins_.data());
        for (const int v : movable_) {
            const Twin sums = times(v, twins_);
            const double ratio = sums[0] * scale, product = sums[1];
            Variable& variable = variables_[v];
            variable.reduced -= ratio * reduced;
            variable.weight = std::max(variable.weight + ratio * (ratio * weight - 2 * product), 1 + ratio * ratio);
        }
        leaving.reduced = -reduced * scale;
        leaving.weight = weight * scale * scale;
    }

    // The position that blocks a move along the direction first, and the length of the move.
    std::pair<int, double> primal_ratio_test(double sign) {
        auto room = [&](size_t p) {
            const double bounds[] = {at(p).upper, at(p).lower};
            const double rate = sign * direction_[p];
            return std::max((at(p).value - bounds[rate > 0]) * std::copysign(1.0, rate), 0.0);
        };
        double limit = infinity, largest = least_pivot;
        for (size_t p = 0; p < rows_; ++p)
            if (const double rate = std::abs(direction_[p]); room(p) < limit * rate && rate > least_pivot)
                limit = std::min(limit, (room(p) + primal_tolerance / 4) / rate);
        int position = -1;
        for (size_t p = 0; p < rows_ && limit < infinity; ++p)
            if (const double rate = std::abs(direction_[p]); room(p) <= limit * rate && rate > largest)
                position = static_cast<int>(p), largest = rate;
        return {position, position < 0 ? infinity : room(position) / largest};
    }

    void widen_bounds() {
        for (const int v : program_.heads) {
            if (given_[v].lower == given_[v].upper) continue;
            variables_[v].lower -= bound_perturbation * (1 + chance());
            variables_[v].upper += bound_perturbation * (1 + chance());
        }
    }

    void read_pivot_row(int position) {
        program_.inverse.read_position(position, pivot_row_);
        packed_.expand(pivot_row_.data());
    }

    // The pivot is computed twice, by row and by column, and a worn inverse makes the two differ.
    bool pivot_agrees(int entering, int position) const {
        return std::abs(entries_[entering] - direction_[position]) < 1e-6 * std::abs(direction_[position]);
    }

    void move(int entering, double step) {
        variables_[entering].value += step;
        for (size_t p = 0; p < rows_ && step != 0; ++p) at(p).value -= step * direction_[p];
    }

    // `status` and `reduced` are those of the variable that leaves.
    template <class Before>
    void exchange(int entering, int position, Status status, double reduced, Before before) {
        const int leaving = std::exchange(program_.heads[position], entering);
        variables_[entering].status = basic;
        variables_[entering].reduced = 0;
        Variable& left = variables_[leaving];
        left.status = status;
        left.reduced = reduced;
        const auto place = [&](int v) {
            return std::ranges::lower_bound(movable_, rank(v), {}, [&](int other) { return rank(other); });
        };
        movable_.erase(place(entering));
        if (left.lower < left.upper) movable_.insert(place(leaving), leaving);
        program_.inverse.pivot(position, direction_, pivot_row_, entering < std::ssize(direction_) ? entering : -1,
                               before);
        ++program_.pivots_since_inversion;
    }

    void shift_cost(int v, double reduced) {
        variables_[v].cost += reduced - variables_[v].reduced;
        variables_[v].reduced = reduced;
    }

    std::pair<size_t, int> rank(int v) const { return {v < std::ssize(direction_) ? 0 : packed_.length(v - rows_), v}; }
    Variable& at(size_t position) { return variables_[program_.heads[position]]; }
    template <class Numbers>
    Numbers::value_type times(size_t v, const Numbers& over_rows) const {
        return v < rows_ ? over_rows[v] * -1.0 : packed_.times(v - rows_, over_rows.data());
    }
    // The way in which a variable outside the basis can move.
    double sense(int v) const { return 1 - variables_[v].status; }
    bool attracts(int v) const { return sense(v) * variables_[v].reduced < -dual_tolerance_; }
    double breach(int v) const {
        const Variable& variable = variables_[v];
        const double excess = variable.value - std::min(std::max(variable.value, variable.lower), variable.upper);
        return std::abs(excess) > primal_tolerance ? excess : 0;
    }
    double chance() { return static_cast<double>(random_()) / std::minstd_rand::max(); }

    Program& program_;
    std::vector<Variable>& variables_;
    size_t rows_;
    PackedColumns packed_;
    const std::vector<Variable> given_;
    int most_pivots_, pivots_ = 0;
    double asked_tolerance_, dual_tolerance_ = 0;
    std::vector<int> movable_;  // The variables outside the basis that are not fixed, by their length.
    Vector direction_, pivot_row_, products_;
    std::vector<Twin> twins_;
    Vector entries_;              // The pivot row's products with the variables' columns.
    std::vector<int> by_length_;  // All variables. In this order the CPU foresees where each column ends.
    std::minstd_rand random_;
};

}  // namespace

Solved solve(Program& program, int most_pivots, double dual_tolerance, bool dual_only) {
    return Simplex(program, most_pivots, dual_tolerance).run(dual_only);
}

}  // namespace mipvrp
