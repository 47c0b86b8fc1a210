#include "reorder/family.h"

#include "runtime/parallel.h"

bool sf_tally_report(sf_job *job, sf_tally tally) {
    uint64_t totals[] = {tally.families, tally.members, tally.steps};
    if (!sf_combine(job, SF_SUM, totals, 3))
        return false;
    if (totals[0] > 0) {
        sf_add_fact(job, "families", totals[0]);
        sf_add_fact(job, "family_members", totals[1]);
        sf_add_fact(job, "family_steps", totals[2]);
    }
    return true;
}

bool sf_fail_no_tree(sf_job *job, const sf_arrays *source) {
    return sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "'%s' or its LCP array is damaged: they do not list the text's suffix tree; "
                   "build the index again",
                   source->sa->path);
}
