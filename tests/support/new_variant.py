"""Adds the variant in `tests/data/variants`, and holds the product to brute force on it. Run it as a program."""

import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from mipvrp.model import variants
from mipvrp.model.variants import keys

variants.__path__.append(str(Path(__file__).parents[1] / "data" / "variants"))
max_service = import_module("mipvrp.model.variants.max_service")
keys.VehicleTypeKeys = type("VehicleTypeKeys", (keys.VehicleTypeKeys, max_service.VehicleTypeKeys), {})


def main(folder):
    import pytest

    import mipvrp
    from mipvrp.formulations.catalogue import GATES
    from mipvrp.model.fingerprint import fingerprint
    from mipvrp.model.objective import Objective
    from mipvrp.model.verification.verifier import check_route

    from support.brute_force import all_routes, optimum
    from support.engine import assert_every_part_proves
    from support.model_cases import assert_proved
    from support.model_cases import solved as solved_by_model
    from support.variant_instances import mixed_instance

    def keeps_it(instance, route):
        service = sum(instance.customers[number - 1].service for number in route.visits)
        return service + check_route(instance, route)[0].distance / 10 <= 9 + 1e-9

    changed = listed = 0
    for seed in range(25):
        drawn = mixed_instance(seed)
        free = replace(drawn, links=(), customers=[replace(each, service=4) for each in drawn.customers])
        limited = replace(free, vehicle_types=[replace(each, max_service=9) for each in free.vehicle_types])
        routes = [pair for pair in all_routes(free, Objective()) if keeps_it(free, pair[0])]
        expected = optimum(free, Objective(), routes)
        changed += expected is not None and expected != optimum(free, Objective())
        assert_every_part_proves(limited, Objective(), expected)
        for method in ("mip", "cpsat"):
            assert_proved(solved_by_model(limited, Objective(), method, "time-windows"), expected)
            if GATES["set-partitioning"].admits(free):
                assert_proved(solved_by_model(limited, Objective(), method, "set-partitioning"), expected)
                assert_proved(solved_by_model(limited, Objective(), method, vehicle_index=True), expected)
                listed += 1
        assert mipvrp.build_model(limited).solve(threads=1).objective == pytest.approx(expected, abs=1e-4)
        found = mipvrp.heuristic(limited, "pareto-ga", improve=True, settings={"generations": 3}).objective
        assert found == (expected and pytest.approx(expected, abs=1e-4))
    assert changed >= 3 and listed >= 6

    mipvrp.convert(limited, folder / "limited.json")
    assert mipvrp.read(folder / "limited.json").vehicle_types == limited.vehicle_types
    assert fingerprint(limited) != fingerprint(free)
    with pytest.raises(mipvrp.InputError, match="max_service must not be negative"):
        mipvrp.VehicleType("van", 1, max_service=-1)
    with pytest.raises(mipvrp.UnsupportedError, match="max_service"):
        mipvrp.solve(limited, formulation="load-flow")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
