"""Sets of indices as 64-bit words. Compiled modules take these functions from bits.h."""


def bit_of(place: int) -> int:
    return 1 << (int(place) & 63)


def bits_above(place: int) -> int:
    return (~1 << int(place)) & (2**64 - 1)


def lowest_bit(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


def highest_bit(word: int) -> int:
    return int(word).bit_length() - 1
