from mipvrp.model.instance import Instance, number_of
from mipvrp.model.specs.rows import Choice
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    for key, groups, required in (("one_of", instance.one_of, True), ("at_most_one", instance.at_most_one, False)):
        for group in filter(None, groups):
            members = tuple(number_of(instance, name) for name in group)
            spec.choices.append(Choice(key, members, required))
