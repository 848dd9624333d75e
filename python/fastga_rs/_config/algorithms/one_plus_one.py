from dataclasses import dataclass

from ..mutations import Mutation, PowerLaw, require_mutation
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class OnePlusOne(Algorithm):
    """The (1+1) EA: one parent, one offspring. With `PowerLaw` it is the paper's algorithm."""

    mutation: Mutation = PowerLaw()
    _positional = 1

    def __post_init__(self) -> None:
        require_mutation(self.mutation)
