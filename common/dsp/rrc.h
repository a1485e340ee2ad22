/* The root-raised-cosine pulse. Time is in symbols from its peak, and its energy is 1: symbols of
 * power 1 give a signal of power 1, and a matched filter divides by the samples to a symbol. */
#pragma once

/* The pulse itself, for a roll-off above 0 and up to 1. */
double rrc_pulse(double time, double roll_off);

/* The pulse cut off at `reach` symbols to each side, and faded over the outer half of that. */
double rrc_tapered(double time, double roll_off, double reach);
