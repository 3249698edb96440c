from mipvrp.model.instance import Instance, number_of
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    for ties, groups in ((spec.ties.together, instance.together), (spec.ties.apart, instance.apart)):
        ties += [[number_of(instance, name) for name in group] for group in groups if len(group) > 1]
