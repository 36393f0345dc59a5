"""`linprog` and `milp`, with the arguments and results of SciPy's. No solver of SciPy's runs."""
