#include "common/dsp/rrc.h"

#include <math.h>

/* The formula is 0 / 0 at the peak and at a quarter of 1 / roll_off, so its limits stand there. */
double rrc_pulse(double time, double roll_off)
{
    double x = 4 * roll_off * time;
    if (fabs(time) < 1e-8)
        return 1 - roll_off + 4 * roll_off / M_PI;
    if (fabs(fabs(x) - 1) < 1e-8) {
        double angle = M_PI / (4 * roll_off);
        return roll_off * M_SQRT1_2 * ((1 + M_2_PI) * sin(angle) + (1 - M_2_PI) * cos(angle));
    }
    return (sin(M_PI * time * (1 - roll_off)) + x * cos(M_PI * time * (1 + roll_off))) /
           (M_PI * time * (1 - x * x));
}

double rrc_tapered(double time, double roll_off, double reach)
{
    double outer = 2 * fabs(time) / reach - 1;
    if (outer >= 1)
        return 0;
    return rrc_pulse(time, roll_off) * (outer > 0 ? (1 + cos(M_PI * outer)) / 2 : 1);
}
