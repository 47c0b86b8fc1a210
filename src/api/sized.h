/* The public structs that begin with `size`, and a check that each can grow.
 *
 * A caller's `size` tells which fields it knows, so a new field must raise the struct's sizeof. It
 * would not in padding at the end, where an older caller may also leave anything. So no struct
 * ends in padding: its last bytes are a field, if need be one named `reserved` that is never read.
 *
 * A field that is added stops the build until it is named here, and so does a struct that a call
 * takes or gives. */
#ifndef SF_API_SIZED_H
#define SF_API_SIZED_H

#include "sufforge/sufforge.h"

/* Each with its last field. */
#define SF_SIZED_STRUCTS(EACH)                   \
    EACH(sufforge_cluster, exchange)             \
    EACH(sufforge_settings, io_limit)            \
    EACH(sufforge_build_options, exclude_count)  \
    EACH(sufforge_estimate, faster_memory)       \
    EACH(sufforge_reorder_options, read)         \
    EACH(sufforge_lcp_options, index)            \
    EACH(sufforge_verify_options, index)         \
    EACH(sufforge_patterns, reserved)            \
    EACH(sufforge_count_options, both_strands)   \
    EACH(sufforge_locate_options, reserved)      \
    EACH(sufforge_extract_options, file)         \
    EACH(sufforge_lce_options, user)             \
    EACH(sufforge_match_options, reserved)       \
    EACH(sufforge_bwt_options, reserved)         \
    EACH(sufforge_bwt_summary, primary)          \
    EACH(sufforge_quasi_options, algorithm)      \
    EACH(sufforge_repeats_options, break_at)     \
    EACH(sufforge_runs_options, break_at)        \
    EACH(sufforge_tree_options, max_leaves)      \
    EACH(sufforge_dups_options, break_at)        \
    EACH(sufforge_profile_options, break_at)     \
    EACH(sufforge_dups_summary, stripped)        \
    EACH(sufforge_export_options, array)         \
    EACH(sufforge_export_summary, primary_index) \
    EACH(sufforge_import_options, width)

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): the arguments are types */
#define SF_CHECK_END(type, last)                                                     \
    _Static_assert(offsetof(type, last) + sizeof(((type *)0)->last) == sizeof(type), \
                   #type " must end with the field that api/sized.h names, and no padding");
SF_SIZED_STRUCTS(SF_CHECK_END)

/* The sizeof of what `pointer` points to. It compiles only for a struct of the list. */
#define SF_SIZE_CASE(type, last) , type * : sizeof(type)
#define SF_SIZE_OF(pointer) _Generic((pointer)SF_SIZED_STRUCTS(SF_SIZE_CASE))
/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
