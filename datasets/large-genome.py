"""Prints a made-up genome as one line a chromosome, the same on every machine.

Usage: large-genome.py SYMBOLS

Roughly as in a human's, a tenth is copies of one short repeat, a tenth copies of a long one, a
twentieth near copies of earlier stretches, and a twentieth runs of N. The rest is random.
"""

import random
import sys

CHROMOSOME = 130_000_000
STRETCH = 1 << 20

BASES = bytes(b"ACGT"[byte % 4] for byte in range(256))

generator = random.Random(1)


def mutated(codes: bytes, percent: int) -> bytes:
    """Changes so many of each hundred. A byte's lowest two bits are its base."""
    changes = bytes(1 + byte % 3 if byte * 100 < percent * 256 else 0 for byte in range(256))
    noise = generator.randbytes(len(codes)).translate(changes)
    mixed = int.from_bytes(codes, "little") ^ int.from_bytes(noise, "little")
    return mixed.to_bytes(len(codes), "little")


def stretch(repeats: list[bytes], earlier: bytes) -> bytearray:
    codes = bytearray(generator.randbytes(STRETCH))
    copies = [(mutated(repeat * (STRETCH // 10 // len(repeat)), 10), len(repeat))
              for repeat in repeats]
    start = generator.randrange(STRETCH - STRETCH // 20)
    copies.append((mutated(earlier[start:start + STRETCH // 20], 1), STRETCH // 20))
    for source, length in copies:
        for start in range(0, len(source), length):
            at = generator.randrange(STRETCH - length)
            codes[at:at + length] = source[start:start + length]
    return codes


def main() -> None:
    repeats = [generator.randbytes(300), generator.randbytes(6000)]
    codes = bytearray(generator.randbytes(STRETCH))
    for left in range(int(sys.argv[1]), 0, -CHROMOSOME):
        length = min(left, CHROMOSOME)
        line = bytearray()
        while len(line) < length:
            codes = stretch(repeats, bytes(codes))
            line += codes.translate(BASES)
        line[length // 2:length // 2 + length // 20] = b"N" * (length // 20)
        line[length - 1:] = b"\n"
        sys.stdout.buffer.write(line)


main()
