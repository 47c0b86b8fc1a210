# Prints a made-up genome as FASTA, the same on every machine: awk -v bases=N -f genome.awk
# Like a real one, it has several records, inexact repeats, lower case and a run of N.

# Park and Miller's generator, whose products fit a double.
function random_below(bound) {
    seed = seed * 16807 % 2147483647
    return int(seed / 2147483647 * bound)
}

function random_bases(count,    text) {
    while (length(text) < count)
        text = text triplets[random_below(64)]
    return substr(text, 1, count)
}

function mutated(line,    at) {
    at = random_below(WIDTH)
    return substr(line, 1, at) random_bases(1) substr(line, at + 2)
}

function print_record(name, lines,    i) {
    print ">" name
    for (i = 0; i < lines; i++) {
        if (i >= lines / 2 && i < lines / 2 + lines / 100)
            print gap
        else if (i % 200 < REPEAT_LINES)
            print tolower(random_below(4) ? repeat[i % 200] : mutated(repeat[i % 200]))
        else
            print random_bases(WIDTH)
    }
}

BEGIN {
    WIDTH = 60
    REPEAT_LINES = 20
    seed = 1
    split("A C G T", letters)
    for (i = 0; i < 64; i++)
        triplets[i] = letters[int(i / 16) + 1] letters[int(i / 4) % 4 + 1] letters[i % 4 + 1]
    for (i = 0; i < REPEAT_LINES; i++)
        repeat[i] = random_bases(WIDTH)
    while (length(gap) < WIDTH)
        gap = gap "N"
    print_record("chr1", bases / WIDTH / 2)
    print_record("chr2", bases / WIDTH / 3)
    print_record("chr3", bases / WIDTH / 6)
}
