/* Damaged files and failing disks end a search with a message, never with a crash. */
#include "search/corpus.h"

#include "api/call.h"

#include <errno.h>
#include <stdlib.h>

TestSuite(damage, .init = sandbox_enter_quick, .fini = sandbox_leave);

typedef enum question {
    COUNT,
    SWEEP,
    BACKWARD,
    LOCATE,
    LOCATE_INEXACT,
    LOCATE_FEW,
    LCE,
    EXTRACT,
    QUESTIONS
} question;

static bool take_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    (void)pattern;
    return count <= ((const corpus *)user)->length;
}

static bool take_hit(void *user, const sufforge_hit *hit) {
    return hit->start <= hit->position && hit->position < ((const corpus *)user)->length;
}

static bool take_lengths(void *user, const uint64_t *lengths, size_t count) {
    return lengths[count - 1] <= ((const corpus *)user)->length;
}

static bool take_excerpt(void *user, const sufforge_excerpt *excerpt) {
    return excerpt->region_length <= ((const corpus *)user)->length;
}

/* An impossible answer cancels the call. */
static sufforge_status ask(corpus *self, const pattern_set *set, question which) {
    static const uint64_t positions[] = {0, 77, 5, 290, 130, 131};
    static const char *const regions[] = {"r0"};
    static const char *const algorithms[QUESTIONS] = {"binary", "sweep", "backward"};
    sufforge_context *context = self->caller->context;
    sufforge_count_options count = {.size = sizeof count,
                                    .index = INDEX,
                                    .patterns = &set->source,
                                    .algorithm = algorithms[which],
                                    .receive = take_count,
                                    .user = self};
    sufforge_locate_options locate = {.size = sizeof locate,
                                      .index = INDEX,
                                      .patterns = &set->source,
                                      .most = which == LOCATE ? 0 : 3,
                                      .both_strands = false,
                                      .receive = take_hit,
                                      .user = self};
    sufforge_patterns some = set->source;
    if (which == LOCATE_INEXACT) {
        some.count = 4;
        locate.patterns = &some;
        locate.mismatches = 1;
        locate.circular = true;
    }
    sufforge_lce_options lce = {sizeof lce, INDEX, positions, 3, NULL, take_lengths, self};
    sufforge_extract_options extract = {.size = sizeof extract,
                                        .index = INDEX,
                                        .regions = regions,
                                        .region_count = 1,
                                        .receive = take_excerpt,
                                        .user = self};
    if (which <= BACKWARD)
        return sufforge_count(context, &count);
    if (which <= LOCATE_FEW)
        return sufforge_locate(context, &locate);
    return which == LCE ? sufforge_lce(context, &lce) : sufforge_extract(context, &extract);
}

static corpus full_corpus(uint64_t seed, pattern_set *set) {
    corpus self = corpus_new(seed, 300);
    sufforge_bwt_options bwt = {.size = sizeof bwt, .index = INDEX};
    draw_patterns(&self, set);
    set->source.count = 12;
    expect_ok(self.caller, sufforge_add_bwt(self.caller->context, &bwt, NULL));
    expect_ok(self.caller, ask(&self, set, LCE));
    return self;
}

/* Returns how many questions noticed. */
static size_t ask_with_damage(corpus *self, const pattern_set *set, const char *path, int fill) {
    size_t bytes;
    size_t noticed = 0;
    uint8_t *sound = read_file(path, &bytes);
    uint8_t *damaged = read_file(path, &bytes);
    for (size_t at = 0; at < bytes; at++)
        if (fill >= 0 || random_below(&self->random, 20) == 0)
            damaged[at] = (uint8_t)(fill >= 0 ? (uint64_t)fill : random_next(&self->random));
    write_file(path, damaged, bytes);
    for (question which = 0; which < QUESTIONS; which++) {
        sufforge_status status = ask(self, set, which);
        if (status != SUFFORGE_OK && !(which == EXTRACT && status == SUFFORGE_ERROR_INPUT))
            expect_failure(self->caller, status, SUFFORGE_ERROR_INDEX, "damaged");
        noticed += status != SUFFORGE_OK;
    }
    write_file(path, sound, bytes);
    free(damaged);
    free(sound);
    return noticed;
}

Test(damage, no_value_in_any_file_leads_astray) {
    static const char *const checked[] = {INDEX "/sa", INDEX "/rank", INDEX "/isa",
                                          INDEX "/records.tsv"};
    static const char *const others[] = {INDEX "/text", INDEX "/bwt", INDEX "/lcp", INDEX "/rmq"};
    for (uint64_t seed = 0; seed < 3; seed++) {
        pattern_set set;
        corpus self = full_corpus(seed, &set);
        for (size_t file = 0; file < 4; file++) {
            cr_assert_gt(ask_with_damage(&self, &set, checked[file], 0xff), 0, "%s", checked[file]);
            ask_with_damage(&self, &set, others[file], 0xff);
            for (int fill = -1; fill <= 0; fill++) {
                ask_with_damage(&self, &set, checked[file], fill);
                ask_with_damage(&self, &set, others[file], fill);
            }
        }
        ask_with_damage(&self, &set, INDEX "/branch", -1);
        corpus_free(&self);
    }
}

Test(damage, every_failed_transfer_is_reported) {
    pattern_set set;
    corpus self = full_corpus(TEXT_DNA, &set);
    for (question which = 0; which < QUESTIONS; which++) {
        for (uint64_t call = 1;; call += 1 + call / 4) {
            io_faults faults = {.fail_at = call,
                                .only_ops = 1U << IO_OP_READ | 1U << IO_OP_WRITE | 1U << IO_OP_OPEN,
                                .error = EIO};
            self.caller->context->tuning.faults = &faults;
            sufforge_status status = ask(&self, &set, which);
            self.caller->context->tuning.faults = NULL;
            if (faults.seen < call) {
                expect_ok(self.caller, status);
                break;
            }
            expect_failure(self.caller, status, SUFFORGE_ERROR_IO, "Input/output error");
        }
    }
    corpus_free(&self);
}
