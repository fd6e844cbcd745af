"""The one interface behind which every method competes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    from erbench.oracle.oracle import Oracle


class Designer(ABC):
    """Subclass this as a frozen dataclass, whose fields are the designer's parameters.

    Three class attributes are optional.

    - `deterministic`: True if the seed has no effect. Reports then do not count repeats as independent.
    - `open_track_only`: True if it needs more than scores. The black-box track then refuses it beforehand.
    - `ranges`: what `erbench tune` may try for each parameter: (low, high), (low, high, "log") or a list.
    """

    deterministic: ClassVar[bool] = False
    open_track_only: ClassVar[bool] = False
    ranges: ClassVar[Mapping[str, tuple[Any, ...] | list[Any]]] = {}

    @abstractmethod
    def search(self, oracle: "Oracle", rng: np.random.Generator) -> None:
        """Evaluate designs until done, or until the oracle ends the search at the run's limits.

        The oracle keeps the best design. Draw random numbers from ``rng``, or seed other generators from it.
        """
