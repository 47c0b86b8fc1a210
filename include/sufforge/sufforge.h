/* sufforge: suffix and LCP arrays of texts far larger than memory.
 *
 * This is the one header that a program includes. Its parts hold one topic each. */
#ifndef SUFFORGE_H
#define SUFFORGE_H

#include "sufforge/base.h"

#endif
