/* sufforge: suffix and LCP arrays of texts far larger than memory.
 *
 * This is the one header that a program includes. Its parts hold one topic each.
 *
 * A struct that begins with `size` may grow in later releases. Clear it, set `size` to its sizeof,
 * and then set what you need: zero always means the default.
 * The library never prints, exits or handles signals. */
#ifndef SUFFORGE_H
#define SUFFORGE_H

#include "sufforge/base.h"
#include "sufforge/build.h"
#include "sufforge/context.h"
#include "sufforge/corpus.h"
#include "sufforge/index.h"
#include "sufforge/match.h"
#include "sufforge/search.h"
#include "sufforge/structure.h"

#endif
