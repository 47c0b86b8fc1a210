/* Quasi suffix arrays, repeats and the suffix tree. Include <sufforge/sufforge.h>, not this part.
 */
#ifndef SUFFORGE_STRUCTURE_H
#define SUFFORGE_STRUCTURE_H

#include "sufforge/index.h"

#endif
