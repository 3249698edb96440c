from mipvrp.model.instance import Instance
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    for number, customer in enumerate(instance.customers, 1):
        if customer.skip_penalty is not None:
            spec.skip_penalties[number] = customer.skip_penalty
