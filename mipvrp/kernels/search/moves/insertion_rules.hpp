// What an insertion may do.
#pragma once

namespace search {

struct InsertionRules {
    bool strict = false;  // break no limit, and open a route only as a last resort
    bool may_open = true;
    bool overdraw = false;  // open a route even if the fleet is used up
    bool nearby = false;    // look only at the routes of neighbours
    double blink = 0;       // the chance of overlooking a position
    double eagerness = 1;   // multiplies what an optional customer is worth
};

}  // namespace search
