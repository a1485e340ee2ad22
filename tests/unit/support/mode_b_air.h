/* Mode B signals on the air and what a receiver makes of them, for tests and benchmarks. */
#pragma once

#include "proto/nbdp/mode_b.h"
#include "proto/nbdp/mode_b_receiver.h"

/* Start from {.rate}, with .audio for real samples. */
typedef struct {
    double rate;
    bool audio;
    float complex *samples;
    size_t count;
} mode_b_air;

/* Zero is the usual value of each member. */
typedef struct {
    double centre_hz;
    double baud;
    double gain_db;
    bool swapped;
    bool jumpy; /* each tone comes from an oscillator of its own, so the phase jumps */
} mode_b_sender;

/* Appends the signals of a collective emission. */
void mode_b_air_emission(size_t phasing, const char *text, buffer *signals);

/* Appends seeded lines like those of a warning, with words and positions, up to `size` or so. */
void mode_b_air_text(uint64_t seed, size_t size, buffer *text);

/* Adds signals, silence, or the emission of a text with 16 pairs of phasing, at the end. */
void mode_b_air_send(mode_b_air *air, mode_b_sender sender, const buffer *signals);
void mode_b_air_pause(mode_b_air *air, double seconds);
void mode_b_air_send_text(mode_b_air *air, mode_b_sender sender, const char *text);

/* Adds white noise throughout, at an Eb/N0 for each channel bit of a sender with no gain. */
void mode_b_air_noise(mode_b_air *air, double ebn0_db, uint64_t seed);

/* Receives it all and releases the samples. The end of an emission is '|'. Release the text. */
char *mode_b_air_receive(mode_b_air *air, const char *identity);
