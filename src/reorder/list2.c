/* Algorithm 2 (Figure 4): the reversed alphabet, in n words of working space. */
#include "reorder/lists.h"

static bool algorithm2(sf_lists *lists) {
    sf_words next = lists->next;
    sf_words beta = lists->lsa; /* whose memory is free once NEXT holds the order */
    if (!sf_lsa_to_next(lists) || !sf_right_borders(lists, beta))
        return false;
    uint64_t prev = sf_get(next, 0);
    for (uint64_t i = 2; i <= lists->n; i++) {
        /* cur goes next to its border, or with none, to the front. */
        uint64_t cur = sf_get(next, prev);
        uint64_t border = sf_get(beta, cur);
        if (sf_get(next, border) == cur) {
            prev = cur;
        } else {
            sf_put(next, prev, sf_get(next, cur));
            sf_put(next, cur, sf_get(next, border));
            sf_put(next, border, cur);
        }
        if (!sf_lists_step(lists))
            return false;
    }
    return sf_next_to_lsa(lists);
}

const sf_list_form sf_list2 = {.name = "list2", .run = algorithm2};
