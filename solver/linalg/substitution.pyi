class Substitution:
    groups: int
