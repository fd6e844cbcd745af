"""The file that `erbench new-designer` writes."""

import keyword
import re
from pathlib import Path

from erbench.errors import InputError

_TEMPLATE = '''\
from dataclasses import dataclass

import numpy as np

import erbench


@dataclass(frozen=True)
class {name}(erbench.Designer):
    """Hill climbing: flip a few projects, and keep the result unless it is worse."""

    flips: int = 2  # fields are parameters: --param flips=3

    def search(self, oracle: erbench.Oracle, rng: np.random.Generator) -> None:
        problem = oracle.problem  # size, costs, budget, repair(), instance
        current = erbench.constructive_start(oracle, rng)
        while True:  # the oracle keeps the best design, and ends the search at the run's limits
            design = current.design.copy()  # one boolean for each candidate project
            design[rng.permutation(problem.size)[: self.flips]] ^= True
            candidate = oracle.evaluate(problem.repair(design, rng))
            if not current.beats(candidate):
                current = candidate
'''


def write_designer(name: str) -> tuple[Path, str]:
    """The new file and its class: both hill-climb and HillClimb give hill_climb.py and HillClimb."""
    given = Path(name)
    stem = given.name.removesuffix(".py")
    words = re.split(r"[-_ ]+|(?<=[a-z0-9])(?=[A-Z])", stem)
    class_name = "".join(word[:1].upper() + word[1:] for word in words)
    if not class_name.isidentifier() or keyword.iskeyword(class_name):
        raise InputError(f"'{name}' cannot be made into a class name. Start with a letter, as in hill-climb.")
    path = given if given.suffix == ".py" else given.with_name("_".join(words).lower() + ".py")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(_TEMPLATE.format(name=class_name))
    except FileExistsError:
        raise InputError(f"{path} exists already, and is left as it is. Choose another name.") from None
    return path, class_name
