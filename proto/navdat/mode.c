#include "proto/navdat/mode.h"

#include "common/util/mem.h"
#include "common/util/text.h"

static const struct {
    int khz;
    int carriers;        /* M.2010-1 Annex 3, Table 2 */
    size_t info_bits[2]; /* of one LDPC codeword, by code rate */
} BANDWIDTHS[] = {
    {1, 23, {152, 228}},
    {3, 69, {693, 1040}},
    {5, 115, {1225, 1838}},
    {10, 229, {2560, 3840}},
};

static const char *const BANDWIDTH_NAMES[] = {"1", "3", "5", "10"};
static const char *const QAM_NAMES[] = {"4", "16", "64"};
static const char *const RATE_NAMES[] = {"1/2", "3/4", "0.5", "0.75"};

navdat_mode navdat_mode_at(int index)
{
    return (navdat_mode){(navdat_bandwidth)(index / 6), (navdat_qam)(index % 6 / 2),
                         (navdat_rate)(index % 2)};
}

int navdat_mode_index(navdat_mode mode)
{
    return (int)(mode.bandwidth * 6 + mode.qam * 2 + mode.rate);
}

size_t navdat_mode_info_bits(navdat_mode mode)
{
    return BANDWIDTHS[mode.bandwidth].info_bits[mode.rate] * (mode.qam + 1);
}

size_t navdat_mode_frame_bytes(navdat_mode mode)
{
    return navdat_mode_info_bits(mode) / 8;
}

int navdat_mode_carriers(navdat_mode mode)
{
    return BANDWIDTHS[mode.bandwidth].carriers;
}

double navdat_mode_occupied_hz(navdat_mode mode)
{
    return navdat_mode_carriers(mode) / 0.024;
}

int navdat_mode_khz(navdat_mode mode)
{
    return BANDWIDTHS[mode.bandwidth].khz;
}

int navdat_mode_qam_points(navdat_mode mode)
{
    return 4 << (2 * mode.qam);
}

const char *navdat_mode_rate_name(navdat_mode mode)
{
    return RATE_NAMES[mode.rate];
}

bool navdat_mode_set_bandwidth(navdat_mode *mode, const char *text, sc_error *err)
{
    int index = text_index(text, BANDWIDTH_NAMES, COUNT_OF(BANDWIDTH_NAMES));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "bandwidth",
                         "the bandwidth must be 1, 3, 5 or 10 (kHz), not \"%s\"", text);
    mode->bandwidth = (navdat_bandwidth)index;
    return true;
}

bool navdat_mode_set_qam(navdat_mode *mode, const char *text, sc_error *err)
{
    int index = text_index(text, QAM_NAMES, COUNT_OF(QAM_NAMES));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "qam",
                         "the modulation must be 4, 16 or 64 (QAM), not \"%s\"", text);
    mode->qam = (navdat_qam)index;
    return true;
}

bool navdat_mode_set_rate(navdat_mode *mode, const char *text, sc_error *err)
{
    int index = text_index(text, RATE_NAMES, COUNT_OF(RATE_NAMES));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "code_rate",
                         "the code rate must be 1/2 or 3/4, not \"%s\"", text);
    mode->rate = (navdat_rate)(index % 2);
    return true;
}
