"""Optuna's TPE sampler as a designer. Run this file, or name it: --designer optuna_designer.py"""

from dataclasses import dataclass

import optuna

import erbench

optuna.logging.set_verbosity(optuna.logging.WARNING)


@dataclass(frozen=True)
class Tpe(erbench.Designer):
    """One yes-or-no choice for each project, from a feasible start."""

    startup_trials: int = 10

    def search(self, oracle, rng):
        problem = oracle.problem
        start = erbench.constructive_start(oracle, rng)
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=self.startup_trials, seed=int(rng.integers(2**31))
        )
        study = optuna.create_study(sampler=sampler)
        study.enqueue_trial({str(project): bool(built) for project, built in enumerate(start.design)})
        while problem.size:  # the oracle ends the search
            trial = study.ask()
            choices = [
                trial.suggest_categorical(str(project), [False, True]) for project in range(problem.size)
            ]
            found = oracle.evaluate(problem.repair(choices, rng))
            # An infeasible design is worse than any feasible one, and the more so the more trips it strands.
            study.tell(trial, found.total_travel_time if found.feasible else 1e12 + found.unserved_demand)


if __name__ == "__main__":
    print(erbench.solve("small-1", Tpe(), seed=1, max_evaluations=40))
