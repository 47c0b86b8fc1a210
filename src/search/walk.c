#include "search/walk.h"

#include "search/sieve.h"

enum { COMPARED_BYTES = 1024, LONGEST_RUN = 64, ROWS_AT_ONCE = 64, LOOKS_PER_POLL = 1 << 14 };

#define CACHED_BYTES (4 * SF_KIB)

typedef struct walk {
    const sf_walker *walker;
    sf_query query;
    sf_sieve sieve;
    unsigned strand;
    const size_t *cuts;
    unsigned first; /* the piece at which it starts */
    uint64_t few;   /* rows that are not worth a search */
    uint64_t looks; /* since the job was last asked */
    sf_key_sink *sink;

    /* Where `sa` is not mapped, the rows of a small node are read at once, for all below it. */
    sf_range cached;
    uint8_t cache[CACHED_BYTES];
} walk;

typedef struct node {
    sf_range rows;
    size_t at; /* in the query: the rows match its symbols from the walk's start up to here */
    unsigned mismatches, branchings;
} node;

unsigned sf_mismatches_at(const sf_walker *walker, uint64_t position, const uint8_t *symbols,
                          size_t length, unsigned most) {
    uint8_t spare[COMPARED_BYTES];
    unsigned found = 0;
    for (size_t done = 0; done < length && found <= most; done += COMPARED_BYTES) {
        size_t bytes = io_min(COMPARED_BYTES, length - done);
        const uint8_t *text = sf_probe_read(&walker->text, position + done, bytes, spare);
        found += sf_mismatches(walker->rules, symbols + done, text, bytes, most - found);
    }
    return found;
}

/* Whether there is a hit, and this walk is the first to reach it. `text` is that at the position,
 * or NULL to read it. */
static bool check_pieces(const walk *self, uint64_t position, const uint8_t *text) {
    const sf_rules *rules = self->walker->rules;
    unsigned most = rules->asked.mismatches;
    unsigned total = 0;
    unsigned first = 0;    /* the first walk that has come so far */
    unsigned of_first = 0; /* the mismatches that it has met */
    size_t from = 0;
    for (unsigned cut = 0; cut <= most + 1 && total <= most; from = self->cuts[cut++]) {
        size_t length = self->cuts[cut] - from;
        const uint8_t *symbols = self->query.symbols + from;
        unsigned found =
            text ? sf_mismatches(rules, symbols, text + from, length, most)
                 : sf_mismatches_at(self->walker, position + from, symbols, length, most);
        total += found;
        of_first += found;
        if (of_first >= cut - first) { /* then no walk from `first` on has come to this cut */
            first = cut;
            of_first = 0;
        }
    }
    return total <= most && first == self->first;
}

IO_INLINE bool is_own_hit(const walk *self, uint64_t position) {
    const sf_walker *walker = self->walker;
    uint8_t spare[COMPARED_BYTES];
    if (self->query.length > sf_limit(walker->text.job, COMPARED_BYTES))
        return check_pieces(self, position, NULL);
    const uint8_t *text = sf_probe_read(&walker->text, position, self->query.length, spare);
    return sf_sure_mismatches(&self->sieve, text) <= walker->rules->asked.mismatches &&
           check_pieces(self, position, text);
}

static bool goes_on(walk *self, uint64_t looks) {
    self->looks += looks;
    if (self->looks < LOOKS_PER_POLL)
        return true;
    self->looks = 0;
    return sf_alive(self->walker->text.job);
}

static void cache_rows(walk *self, sf_range rows) {
    const sf_probe *sa = &self->walker->sa;
    unsigned width = self->walker->arrays->width;
    uint64_t bytes = (rows.to - rows.from) * width;
    if (sa->mapped || bytes > sf_limit(sa->job, CACHED_BYTES) ||
        (rows.from >= self->cached.from && rows.to <= self->cached.to))
        return;
    sf_probe_fetch(sa, rows.from * width, bytes, self->cache);
    self->cached = rows;
}

IO_INLINE const uint8_t *read_rows(const walk *self, uint64_t row, size_t count, uint8_t *spare) {
    unsigned width = self->walker->arrays->width;
    if (row >= self->cached.from && row + count <= self->cached.to)
        return self->cache + (row - self->cached.from) * width;
    return sf_probe_read(&self->walker->sa, row * width, count * width, spare);
}

/* Lists where the query would start at each row, as far as it then lies in the text. */
static size_t list_starts(const walk *self, sf_range rows, uint64_t *starts) {
    const sf_walker *walker = self->walker;
    unsigned width = walker->arrays->width;
    uint64_t length = walker->arrays->length;
    size_t skipped = self->cuts[self->first];
    uint8_t spare[ROWS_AT_ONCE * sizeof(uint64_t)];
    const uint8_t *entries = read_rows(self, rows.from, rows.to - rows.from, spare);
    size_t count = 0;
    for (size_t i = 0; i < rows.to - rows.from; i++) {
        uint64_t position = io_load(entries + i * width, width);
        if (position >= length)
            sf_probe_fail(&walker->sa);
        else if (position >= skipped && position - skipped + self->query.length <= length)
            starts[count++] = position - skipped;
    }
    return count;
}

/* Passes on the hits among some rows. If they are `sure`, all are hits. */
static bool take_rows(walk *self, sf_range rows, bool sure) {
    const sf_probe *text = &self->walker->text;
    sf_key_sink *sink = self->sink;
    sink->count += sure ? rows.to - rows.from : 0;
    if (sure && !sink->receive)
        return true;
    for (uint64_t row = rows.from; row < rows.to; row += ROWS_AT_ONCE) {
        uint64_t starts[ROWS_AT_ONCE];
        uint64_t end = io_min(row + ROWS_AT_ONCE, rows.to);
        size_t count = list_starts(self, (sf_range){row, end}, starts);
        for (size_t i = 0; !sure && i < count; i++) {
            sf_probe_prefetch(text, starts[i]);
            sf_probe_prefetch(text, starts[i] + io_min(self->query.length, 8 * SF_SIEVE_WORDS) - 1);
        }
        for (size_t i = 0; i < count; i++) {
            if (!sure && !is_own_hit(self, starts[i]))
                continue;
            sink->count += !sure;
            if (sink->receive && !sink->receive(sink->state, SF_STRANDS * starts[i] + self->strand))
                return false;
        }
        if (!goes_on(self, end - row))
            return false;
    }
    return true;
}

/* Up to `*bytes` symbols of a row's suffix, after those that its node's rows share. */
IO_INLINE const uint8_t *read_on(const walk *self, const node *parent, uint64_t row, size_t *bytes,
                                 uint8_t *spare) {
    const sf_walker *walker = self->walker;
    uint64_t length = walker->arrays->length;
    uint8_t entry[sizeof(uint64_t)];
    uint64_t position = io_load(read_rows(self, row, 1, entry), walker->arrays->width);
    if (position >= length) {
        sf_probe_fail(&walker->sa);
        position = length;
    }
    position = io_min(position + parent->at - self->cuts[self->first], length);
    *bytes = io_min(*bytes, length - position);
    return *bytes ? sf_probe_read(&walker->text, position, *bytes, spare) : spare;
}

/* Below 0 if the row sorts before all that go on with the run, 0 if it is one of them. */
static int compare(const walk *self, const node *parent, uint64_t row, sf_query run) {
    uint8_t spare[LONGEST_RUN];
    size_t bytes = run.length;
    const uint8_t *text = read_on(self, parent, row, &bytes, spare);
    int order = sf_compare_symbols(&self->walker->arrays->order, text, run.symbols, bytes);
    return order == 0 && bytes < run.length ? -1 : order;
}

/* The first of some rows whose comparison with the run gives at least `least`. */
static uint64_t bisect(const walk *self, const node *parent, sf_range rows, sf_query run,
                       int least) {
    while (rows.from < rows.to) {
        uint64_t middle = rows.from + (rows.to - rows.from) / 2;
        if (compare(self, parent, middle, run) < least)
            rows.from = middle + 1;
        else
            rows.to = middle;
    }
    return rows.from;
}

/* The rows that go on with a run of the text's bytes. */
static node child_by(const walk *self, const node *parent, sf_query run) {
    node child = *parent;
    sf_range *rows = &child.rows;
    while (rows->from < rows->to) {
        uint64_t middle = rows->from + (rows->to - rows->from) / 2;
        int order = compare(self, parent, middle, run);
        if (order == 0) {
            rows->from = bisect(self, parent, (sf_range){rows->from, middle}, run, 0);
            rows->to = bisect(self, parent, (sf_range){middle + 1, rows->to}, run, 1);
            break;
        }
        *rows = order < 0 ? (sf_range){middle + 1, rows->to} : (sf_range){rows->from, middle};
    }
    child.at += run.length;
    return child;
}

/* The query's position from which a node may have one more mismatch. */
static size_t strict_until(const walk *self, const node *parent) {
    return self->cuts[self->first + parent->mismatches + 1];
}

static bool visit(walk *self, node parent);

static bool visit_all_children(walk *self, const node *parent) {
    const sf_meanings *meanings = &self->walker->rules->meanings[self->query.symbols[parent->at]];
    for (uint64_t row = parent->rows.from, end; row < parent->rows.to; row = end) {
        uint8_t spare;
        size_t bytes = 1;
        const uint8_t *symbol = read_on(self, parent, row, &bytes, &spare);
        end = row + 1;
        if (bytes == 0) /* the text ends here */
            continue;
        end = bisect(self, parent, (sf_range){end, parent->rows.to}, (sf_query){symbol, 1}, 1);
        unsigned cost = meanings->cost[*symbol];
        node child = {{row, end}, parent->at + 1, parent->mismatches + cost, parent->branchings};
        if (cost != SF_NO_MATCH && !visit(self, child))
            return false;
    }
    return true;
}

/* Follows the symbols that leave no choice, many in one search. */
static bool follow_run(const walk *self, node *parent) {
    const sf_meanings *meanings = self->walker->rules->meanings;
    const uint8_t *symbols = self->query.symbols;
    uint8_t run[LONGEST_RUN];
    size_t length = 0;
    size_t end = io_min(strict_until(self, parent), parent->at + LONGEST_RUN);
    for (size_t at = parent->at; at < end && meanings[symbols[at]].count == 1; at++)
        run[length++] = meanings[symbols[at]].bytes[0];
    if (length > 0)
        *parent = child_by(self, parent, (sf_query){run, length});
    return length > 0;
}

static bool visit(walk *self, node parent) {
    do {
        if (parent.at == self->query.length)
            return take_rows(self, parent.rows, self->first == 0 && self->cuts[0] == 0);
        if (parent.rows.to - parent.rows.from <= self->few ||
            parent.branchings == SF_MOST_BRANCHINGS)
            return take_rows(self, parent.rows, false);
        cache_rows(self, parent.rows);
    } while (follow_run(self, &parent));
    parent.branchings++;
    if (!goes_on(self, SF_FEW_ROWS))
        return false;
    if (parent.at >= strict_until(self, &parent))
        return visit_all_children(self, &parent);
    const sf_meanings *meanings = &self->walker->rules->meanings[self->query.symbols[parent.at]];
    for (size_t i = 0; i < meanings->count; i++)
        if (!visit(self, child_by(self, &parent, (sf_query){meanings->bytes + i, 1})))
            return false;
    return true;
}

bool sf_walk(const sf_walker *walker, sf_query query, unsigned strand,
             const sf_suffix_filter *filter, sf_key_sink *sink) {
    /* The looks at a node's rows overlap only where the text is mapped. */
    size_t few = walker->text.mapped ? SF_FEW_ROWS : SF_FEW_ROWS / 8;
    walk self = {.walker = walker,
                 .query = query,
                 .sieve = sf_sieve_of(walker->rules, query),
                 .strand = strand,
                 .cuts = filter->cuts,
                 .few = sf_limit(walker->text.job, 16 * few) / 16,
                 .sink = sink};
    for (; self.first <= walker->rules->asked.mismatches; self.first++)
        if (!visit(&self, (node){{0, walker->arrays->length}, .at = filter->cuts[self.first]}))
            return false;
    return true;
}
