/* A simulated radio channel for complex samples at any rate. In order it applies the paths, the
 * receiver's clock error, the carrier offset, impulses and white noise. An impairment that is left
 * at zero costs nothing. The output depends on the settings and the input alone, not on how the
 * input is cut into blocks.
 *
 * Timing: the channel adds no delay of its own, so output number n is the signal at input time
 * n / (1 + clock_ppm / 1e6). To interpolate it may hold back channel_latency() samples until more
 * arrive. With no clock error and path delays of whole samples it holds back none, and each call
 * returns as many samples as it was given. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    CHANNEL_MAX_PATHS = 8
};

typedef struct {
    double delay_s;   /* 0 to 0.1; a fraction of a sample is clean to +/- 0.4 of the rate */
    double gain_db;   /* mean power gain */
    double shift_hz;  /* Doppler shift */
    double spread_hz; /* Watterson fading: twice its spectrum's deviation; 0 is a steady path */
} channel_path;

/* Bursts of Gaussian noise that start at random (Poisson) times. */
typedef struct {
    double rate_hz;  /* mean number a second; 0 is none */
    double length_s; /* of each; at least one sample is hit */
    double power;    /* mean of |sample|^2 during a burst */
} channel_impulses;

/* Start from {.sample_rate = ...}, which passes samples unchanged. */
typedef struct {
    double sample_rate;
    uint64_t seed;
    double noise_power; /* mean of |sample|^2, over the whole sample rate */
    double offset_hz;
    double clock_ppm;  /* positive: the receiver's clock is fast, so more samples come out */
    size_t path_count; /* 0 is one direct path */
    channel_path paths[CHANNEL_MAX_PATHS];
    channel_impulses impulses;
} channel_settings;

/* Sets the paths and impulses of a preset, and leaves the rest: awgn, echo, good, moderate, poor,
 * night, storm or rice. The paths' powers add up to 1. Impulses are scaled to `signal_power`. */
bool channel_preset(channel_settings *settings, const char *name, double signal_power,
                    sc_error *err);

/* The rice preset's figures, which M.2092 assumes. */
#define CHANNEL_RICE_K_DB 10.0
#define CHANNEL_RICE_DOPPLER_HZ 3.0

/* Sets the paths to flat Rice fading of mean power 1: a steady ray, `k_db` above a scattered part.
 * That has a Gaussian spectrum with the RMS width, and so the rate of fades, of scattering from all
 * sides with a greatest Doppler shift of `doppler_hz`. */
void channel_rice(channel_settings *settings, double k_db, double doppler_hz);

/* The `noise_power` that puts a signal `snr_db` above the noise within `bandwidth_hz`. */
double channel_noise_power(double signal_power, double snr_db, double bandwidth_hz,
                           double sample_rate);

/* Checks the settings as channel_create does, and names the one that is out of range. */
bool channel_settings_check(const channel_settings *settings, sc_error *err);

typedef struct channel channel;

/* A channel at the start of its stream. */
channel *channel_create(const channel_settings *settings, sc_error *err);

/* Releases a channel; NULL is allowed. */
void channel_destroy(channel *sim);

/* How many input samples are held back: at most 30. */
size_t channel_latency(const channel *sim);

/* The most output that `count` samples and a flush can give together. */
size_t channel_capacity(const channel *sim, size_t count);

/* Takes `count` samples and returns how many it wrote to `out`. `out` may be `in` when there is no
 * clock error; otherwise the two must not overlap. */
size_t channel_execute(channel *sim, const float complex *in, size_t count, float complex *out);

/* Ends the stream: writes what was held back and the end of the latest echo. */
size_t channel_flush(channel *sim, float complex *out);
