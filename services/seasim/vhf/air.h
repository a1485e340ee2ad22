/* The four VDES carriers at sea: who transmits in which slot, and what an antenna picks up of it.
 * It reads no clock and no socket. */
#pragma once

#include "proto/vdes/port.h"
#include "services/seasim/vhf/path.h"

enum {
    AIR_MAX_SLOTS = 3,      /* of one burst */
    AIR_MAX_SAMPLES = 24576 /* of that many slots, on any carrier */
};

typedef struct {
    vhf_place place;
    double offset_hz; /* its oscillator's error */
} vhf_antenna;

/* A burst's place in time. Its antenna must outlast it. */
typedef struct {
    const vhf_antenna *from;
    vdes_carrier carrier;
    double watts;
    int64_t slot; /* its first */
    size_t lag;   /* samples from the start of that slot */
    size_t count;
} air_burst;

typedef struct vhf_air vhf_air;

/* Makes silent air. */
vhf_air *air_create(uint64_t seed);

/* Releases it; NULL is allowed. */
void air_destroy(vhf_air *self);

/* The samples in one slot of a carrier. */
size_t air_slot_samples(vdes_carrier carrier);

/* The last slot that a burst reaches into. */
int64_t air_last_slot(const air_burst *burst);

/* Es/N0 at one antenna of what the other sends. */
double air_snr_db(const vhf_antenna *from, const vhf_antenna *to, vdes_carrier carrier,
                  double watts);

/* Adds a burst of at most AIR_MAX_SLOTS, taking its samples, which are from malloc. */
void air_add(vhf_air *self, air_burst burst, float complex *samples);

/* Modulates a packet and adds it. */
bool air_send(vhf_air *self, const vhf_antenna *from, double watts, const vdes_packet *packet,
              sc_error *err);

/* Drops the bursts that can no longer matter to `slot` or a later one. */
void air_forget(vhf_air *self, int64_t slot);

/* Whether a burst is on the carrier in that slot: from that antenna, or from any if it is NULL. */
bool air_is_used(const vhf_air *self, vdes_carrier carrier, int64_t slot, const vhf_antenna *by);

/* How many slots the longest burst takes that ends in `slot` and that the antenna might make out,
 * or 0 if there is none. */
int air_ending(const vhf_air *self, const vhf_antenna *at, vdes_carrier carrier, int64_t slot);

/* What the antenna picks up in `slots` slots from `first`: the sum of all bursts, each weakened,
 * delayed by whole samples and off tune, and noise. Returns the number of samples. */
size_t air_render(vhf_air *self, const vhf_antenna *at, vdes_carrier carrier, int64_t first,
                  int slots, float complex *out);
