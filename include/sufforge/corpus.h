/* Duplicates, statistics and other tools' formats. Include <sufforge/sufforge.h>, not this part. */
#ifndef SUFFORGE_CORPUS_H
#define SUFFORGE_CORPUS_H

#include "sufforge/index.h"

#endif
