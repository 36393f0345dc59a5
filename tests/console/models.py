"""Models for the tests of the console and the command line."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
KEY = "the-bakers-secret-key-0123456789"


def slow_model(constraints=5000, variables=10_000, terms=12):
    """LP text that keeps a simplex method busy for minutes: its random pattern fills the factors in."""
    random = np.random.default_rng(1)

    def expression(columns):
        return " + ".join(f"{random.uniform(1, 2):.4f} x{column}" for column in columns)

    rows = [expression(random.choice(variables, 2 * terms, replace=False)) + " >= 1" for _ in range(constraints)]
    return "\n".join(["Minimize", expression(range(variables)), "Subject To", *rows, "End"])
