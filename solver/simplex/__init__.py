"""The primal and the dual simplex method, on one shared state."""
