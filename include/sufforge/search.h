/* Searching an index. Include <sufforge/sufforge.h>, not this part. */
#ifndef SUFFORGE_SEARCH_H
#define SUFFORGE_SEARCH_H

#include "sufforge/index.h"

#endif
