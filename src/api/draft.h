/* A single file that a call makes from `context->index`. It is drafted in the work folder of its
 * name, where the call's scratch and work files go too, and cannot be resumed. */
#ifndef SF_API_DRAFT_H
#define SF_API_DRAFT_H

#include "api/call.h"

/* Claims `context->space`, and creates an empty `draft`. Close that whether or not this succeeds.
 */
IO_CHECKED bool sf_draft_open(sufforge_context *context, const char *path, bool force,
                              io_file *draft);

/* Closes the draft, and gives it its name durably. */
IO_CHECKED bool sf_draft_publish(sufforge_context *context, bool force, io_file *draft);

#endif
