/* The LDPC codes of the data stream, by bandwidth and code rate. */
#pragma once

#include "common/fec/ldpc.h"

extern const ldpc_code NAVDAT_LDPC_A_1KHZ_1_2, NAVDAT_LDPC_A_1KHZ_3_4;
extern const ldpc_code NAVDAT_LDPC_A_3KHZ_1_2, NAVDAT_LDPC_A_3KHZ_3_4;
extern const ldpc_code NAVDAT_LDPC_A_5KHZ_1_2, NAVDAT_LDPC_A_5KHZ_3_4;
extern const ldpc_code NAVDAT_LDPC_A_10KHZ_1_2, NAVDAT_LDPC_A_10KHZ_3_4;
