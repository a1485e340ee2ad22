#include "proto/vdes/rx/filter.h"

#include "common/dsp/rrc.h"

/* The weight of a sample that lies `time` symbols before the output. */
static double weight(double time, double roll_off)
{
    double reach = (double)VDES_FILTER_REACH / VDES_RECEIVER_OVERSAMPLING;
    return rrc_tapered(time, roll_off, reach) / VDES_RECEIVER_OVERSAMPLING;
}

void vdes_filter_init(vdes_filter *filter, const vdes_channel *channel)
{
    const double nudge = 1e-3, roll_off = channel->roll_off;
    for (int phase = 0; phase < VDES_FILTER_PHASES; phase++)
        for (int tap = 0; tap < VDES_FILTER_TAPS; tap++) {
            double time = (VDES_FILTER_REACH - 1 - tap + (double)phase / VDES_FILTER_PHASES) /
                          VDES_RECEIVER_OVERSAMPLING;
            double rise = weight(time + nudge, roll_off) - weight(time - nudge, roll_off);
            float *value = &filter->value.rows[phase][2 * tap];
            float *slope = &filter->slope.rows[phase][2 * tap];
            value[0] = value[1] = (float)weight(time, roll_off);
            slope[0] = slope[1] = (float)(rise / (2 * nudge));
        }
}
