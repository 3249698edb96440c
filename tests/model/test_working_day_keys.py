"""The keys of the working day: their checks, their JSON and their fingerprint."""

from dataclasses import replace

import pytest

import mipvrp
from mipvrp import Break, Customer, Depot, InputError, Instance, UnsupportedError, VehicleType
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.gate import variants_of
from mipvrp.model.specs.building import spec_of

KEYS = {
    "overtime": ({}, {"overtime_after": 8, "overtime_cost": 2}),
    "breaks with windows": ({}, {"breaks": [{"duration": 3, "window": [5, None]}]}),
    "driving breaks": ({}, {"breaks": [Break(2, after_driving=4.5)]}),
    "skills": ({"skills": ["cold"]}, {"skills": ["cold", "lift"]}),
    "allowed vehicle types": ({"vehicle_types": ["van"]}, {}),
    "soft windows": ({"soft_window": (3, 4), "early_cost": 1, "late_cost": 2}, {}),
}


def day(customer=None, vehicle=None, **keys):
    customers = Customer("a", 3, 4, **customer or {}), Customer("b", 6, 8)
    return Instance((Depot("home", 0, 0),), customers, (VehicleType("van", 9, **vehicle or {}),), name="day", **keys)


@pytest.mark.parametrize("name", KEYS)
def test_each_key_is_a_variant_that_json_and_the_fingerprint_hold(name, tmp_path):
    instance = day(*KEYS[name])
    assert variants_of(instance) == (name,)
    mipvrp.convert(instance, tmp_path / "day.json")
    assert mipvrp.read(tmp_path / "day.json") == instance
    assert fingerprint(mipvrp.read(tmp_path / "day.json")) == fingerprint(instance) != fingerprint(day())
    with pytest.raises(UnsupportedError, match=f"split deliveries cannot be combined with {name}"):
        replace(instance, split_deliveries=True)


@pytest.mark.parametrize(
    ("customer", "vehicle", "message"),
    [
        ({}, {"breaks": [{"duration": 3}]}, r"'van': breaks \(number 1\): a break needs a window"),
        ({}, {"breaks": [{"duration": 3, "window": [1, 2], "after_driving": 3}]}, "not both"),
        ({}, {"breaks": [{"window": [1, 2]}]}, r"breaks \(number 1\): needs duration"),
        ({}, {"breaks": [{"duration": 3, "windw": [1, 2]}]}, "did you mean 'window'"),
        ({}, {"breaks": [{"duration": 3, "after_driving": 0}]}, "after_driving must be more than 0"),
        ({}, {"breaks": [30]}, "must have duration, and may have window, after_driving, got 30"),
        ({}, {"breaks": {"duration": 3, "window": [1, 2]}}, "breaks must be a list"),
        ({}, {"breaks": [Break(5, (4, 9)), Break(1, (0, 8))]}, "number 2 must start by 8, .* last until 9"),
        ({}, {"overtime_cost": 2}, "overtime_cost needs overtime_after"),
        ({"late_cost": 2}, {}, "customer 'a': late_cost needs a soft_window"),
        ({"skills": "cold"}, {}, "skills must be a list"),
        ({"vehicle_types": ["lorry"]}, {}, "there is no vehicle type 'lorry'"),
    ],
)
def test_bad_keys_are_named(customer, vehicle, message):
    with pytest.raises(InputError, match=message):
        day(customer, vehicle)


def test_skills_and_allowed_types_bar_customers():
    customers = Customer("a", 1, 1, skills=("cold", "lift")), Customer("b", 2, 2, vehicle_types=("bike",))
    types = VehicleType("van", 9, skills=("lift", "cold")), VehicleType("bike", 9, skills=("cold",))
    assert [route.barred for route in spec_of(Instance((Depot("home", 0, 0),), customers, types)).routes] == [[2], [1]]
