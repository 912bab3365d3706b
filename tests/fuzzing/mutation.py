"""Seeded damage, with the signs and numbers that parsers trip over."""

import random

_TOKENS = [
    *(bytes([sign]) for sign in b"\n\r\t ,;|\"'#%019-+.e[]{}<>:*\0\xff\xe9\x7f\x80"),
    *(b"", b"\xc2\xa0", "²".encode(), "٣".encode(), b"\\ud800", b"\xff\xff\xff\x7f"),
    *(
        b"nan",
        b"inf",
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"1e308",
        b"1e-320",
        b"9" * 10,
        b"9" * 25,
        b"9" * 400,
        b"9" * 5000,
    ),
]


def damaged(sound, other, rng):
    """A copy that may borrow from `other`. Half keep their length, as offsets in a binary format need."""
    data, same_length = bytearray(sound or b"\0"), rng.random() < 0.5
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        for _ in range(20):  # most of a database's pages is empty
            if any(data[(at := rng.randrange(1, len(data) + 1)) :][:8]):
                break
        borrowed = other[rng.randrange(len(other)) :][: rng.randrange(40)]
        new = rng.choice([rng.choice(_TOKENS), rng.choice(_TOKENS), rng.randbytes(1), borrowed])
        word = len(data[at : at + 40]) - len(data[at : at + 40].lstrip(b"0123456789."))
        data[at : at + (len(new) if same_length else rng.choice([0, 1, word, word, 5, 30, len(data)]))] = new
    return bytes(data)


def mutations(inputs, seed):
    rng = random.Random(seed)
    while True:
        yield damaged(rng.choice(inputs), rng.choice(inputs), rng)
