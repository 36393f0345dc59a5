"""One problem made from another."""
