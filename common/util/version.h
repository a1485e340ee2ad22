/* The release that this source builds. */
#pragma once

#define SHORECAST_VERSION "0.1.0"
