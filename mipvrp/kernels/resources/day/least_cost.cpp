// The cheapest point of a zone is the dual of a cheapest circulation (Ahuja, Hochbaum and Orlin 2003). A bound on x - y
// is an arc from y to x of that length, and a cost on passing it is the arc's capacity.
#include "zone.hpp"

namespace mipvrp::resources {

namespace {

// It stays the cheapest as arcs are added, by successive shortest paths.
class Circulation {
public:
    // The arcs without a capacity come first, and the `values` keep them all.
    explicit Circulation(const std::vector<double>& values) {
        nodes_.reserve(values.size());
        for (const double value : values) nodes_.push_back({value});
        arcs_.reserve(4 * values.size() * values.size());
    }

    double gain() const { return gain_; }

    void add(int from, int to, double length, double capacity) {
        double flow = 0;
        while (flow < capacity && capacity < infinity) {
            const double passed = -reduced(from, to, length);
            if (passed <= noise || !find_path(to, from, passed)) break;
            double amount = capacity - flow, cycle = length;
            along_path(to, from,
                       [&](int arc) { amount = std::min(amount, arcs_[arc].room), cycle += arcs_[arc].length; });
            along_path(to, from, [&](int arc) { arcs_[arc].room -= amount, arcs_[arc ^ 1].room += amount; });
            gain_ -= amount * cycle;
            flow = amount == capacity - flow ? capacity : flow + amount;
        }
        link(from, to, length, capacity - flow);
        link(to, from, -length, flow);
    }

private:
    struct Node {
        double value, distance = 0;
        int first = -1, by = -1;  // Its first arc, and the arc on which the path reaches it.
        bool is_settled = false;
    };
    // An arc is followed by its reverse.
    struct Arc {
        int to, next;
        double length, room;
    };

    double reduced(int from, int to, double length) const { return length + nodes_[from].value - nodes_[to].value; }

    void link(int from, int to, double length, double room) {
        arcs_.push_back({to, std::exchange(nodes_[from].first, int(arcs_.size())), length, room});
    }

    void along_path(int source, int target, auto visit) {
        for (int node = target; node != source; node = arcs_[nodes_[node].by ^ 1].to) visit(nodes_[node].by);
    }

    // Dijkstra's method, up to a distance of `reach`. The values move so that the path has a reduced length of 0.
    bool find_path(int source, int target, double reach) {
        for (Node& node : nodes_) node.distance = reach, node.is_settled = false;
        nodes_[source].distance = 0;
        for (int at = source; at >= 0 && at != target; at = nearest_unsettled(reach)) {
            nodes_[at].is_settled = true;
            for (int arc = nodes_[at].first; arc >= 0; arc = arcs_[arc].next) {
                const auto& [to, next, length, room] = arcs_[arc];
                const double distance = nodes_[at].distance + std::max(0.0, reduced(at, to, length));
                if (room > 0 && distance < nodes_[to].distance) nodes_[to].distance = distance, nodes_[to].by = arc;
            }
        }
        const double found = nodes_[target].distance;
        for (Node& node : nodes_) node.value += std::min(node.distance, found) - found;
        return found < reach;
    }

    int nearest_unsettled(double reach) const {
        int nearest = -1;
        for (int node = 0; node < std::ssize(nodes_); ++node)
            if (!nodes_[node].is_settled && nodes_[node].distance < reach) reach = nodes_[nearest = node].distance;
        return nearest;
    }

    std::vector<Node> nodes_;
    std::vector<Arc> arcs_;
    double gain_ = 0;
};

}  // namespace

double Zone::least_cost(std::span<const Span> spans) const {
    // The bounds are tight, so an unknown without a cost has nothing to add.
    std::vector<int> priced{zero};
    const auto node = [&](int unknown) {
        const auto position = std::ranges::find(priced, unknown) - priced.begin();
        if (position == std::ssize(priced)) priced.push_back(unknown);
        return static_cast<int>(position);
    };
    for (const Span& span : spans) node(span.later), node(span.earlier);
    for (const Hinge& hinge : hinges_) node(hinge.unknown);

    std::vector<double> values(priced.size());
    for (const int x : priced)
        for (const int y : priced) values[node(x)] = std::min(values[node(x)], most(x, y));
    Circulation circulation(values);
    for (const int x : priced)
        for (const int y : priced)
            if (x != y && most(x, y) < infinity) circulation.add(node(y), node(x), most(x, y), infinity);
    for (const Span& span : spans) circulation.add(node(span.earlier), node(span.later), span.free, span.slope);
    for (const auto& [x, at, slope] : hinges_)
        if (slope > 0)
            circulation.add(node(zero), node(x), at, slope);
        else
            circulation.add(node(x), node(zero), -at, -slope);
    return cost_ + circulation.gain();
}

}  // namespace mipvrp::resources
