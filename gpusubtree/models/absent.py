"""What stands for a user's model when a store is opened without the module that defines it."""

import dataclasses
import functools
from typing import Any, NoReturn

from gpusubtree.errors import InputError
from gpusubtree.models.base import Model


class AbsentModel(Model):
    """A model of which only the name and the parameters are known, so that it cannot be sampled."""

    def sampler(self, graph: Any) -> NoReturn:
        raise InputError(
            f"The model {self.name} is in the module {self.__module__}. Import that first."
        )


@functools.cache
def absent_class(
    name: str, module: str, parameters: tuple[str, ...], ages: str | None
) -> type[Model]:
    """The module is only named. Importing it would let a store run code."""
    found = dataclasses.make_dataclass(
        name,
        parameters,
        bases=(AbsentModel,),
        namespace={"name": name, "ages": ages},
        frozen=True,
        repr=False,
    )
    found.__module__ = module
    return found
