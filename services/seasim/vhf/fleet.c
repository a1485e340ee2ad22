#include "services/seasim/vhf/fleet.h"

#include <math.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/slot.h"

#define MAST_HEIGHT_M 15.0
#define NEAREST_KM 6.0
#define SPACING_KM 3.0
#define KM_PER_S_AT_ONE_KNOT (1.852 / 3600)
#define LARGEST_OFFSET_HZ 160.0 /* 1 ppm */

enum {
    SLOTS_BETWEEN_FIXES = 75
};

typedef struct {
    double range_km;
    double bearing;    /* at the fleet's first slot */
    double turn_per_s; /* radians */
    bool anchored;
} track;

struct vhf_fleet {
    vhf_air *air;
    const vhf_antenna *station;
    size_t count;
    vessel *ships;
    track *tracks;
    rng random;
    int64_t first_slot, slot;
    cargo_store store;
    vdes_tuner *tuners[VDES_CARRIERS];
    vessel *listener; /* whose samples the tuners have */
    float complex samples[AIR_MAX_SAMPLES];
};

/* A burst that ended earlier was handed over then. */
static void take_packet(void *context, const vdes_packet *packet, const vdes_reception *reception)
{
    const vhf_fleet *self = context;
    if (packet->slot + reception->link->slots - 1 == self->slot)
        vessel_receive(self->listener, packet);
}

void fleet_sail(vhf_fleet *self, vessel *ship)
{
    track *course = &self->tracks[ship - self->ships];
    double seconds = (double)(self->slot - self->first_slot) * VDES_SLOT_SECONDS;
    vhf_place place = path_travel(self->station->place,
                                  course->bearing + course->turn_per_s * seconds, course->range_km);
    place.height_m = MAST_HEIGHT_M;
    course->anchored = false;
    vessel_move(ship, place);
}

void fleet_anchor(vhf_fleet *self, vessel *ship, double lat, double lon)
{
    self->tracks[ship - self->ships].anchored = true;
    vessel_move(ship, (vhf_place){lat, lon, MAST_HEIGHT_M});
}

/* The slot is in the seed so that a ship that starts again does not repeat its session numbers. */
void fleet_switch(vhf_fleet *self, vessel *ship, bool on)
{
    if (on)
        vessel_switch_on(ship, rng_next(&self->random) + (uint64_t)self->slot);
    else
        vessel_switch_off(ship);
}

static void launch(vhf_fleet *self, size_t index)
{
    vessel *ship = &self->ships[index];
    track *course = &self->tracks[index];
    double knots = (8 + 10 * rng_uniform(&self->random)) * (index % 2 ? -1 : 1);
    course->range_km = NEAREST_KM + SPACING_KM * (double)index;
    course->bearing = 2 * M_PI * rng_uniform(&self->random);
    course->turn_per_s = knots * KM_PER_S_AT_ONE_KNOT / course->range_km;
    ship->mmsi = FLEET_FIRST_MMSI + (uint32_t)index;
    ship->store = &self->store;
    ship->antenna.offset_hz = LARGEST_OFFSET_HZ * (2 * rng_uniform(&self->random) - 1);
    fleet_sail(self, ship);
    fleet_switch(self, ship, true);
}

vhf_fleet *fleet_create(vhf_air *air, const vhf_antenna *station, size_t count, uint64_t seed,
                        int64_t slot)
{
    vhf_fleet *self = mem_alloc(1, sizeof *self);
    self->air = air;
    self->station = station;
    self->count = count;
    self->ships = mem_alloc(count, sizeof *self->ships);
    self->tracks = mem_alloc(count, sizeof *self->tracks);
    self->random = (rng){seed};
    self->first_slot = self->slot = slot;
    for (vdes_carrier carrier = 0; count && carrier < VDES_CARRIERS; carrier++)
        self->tuners[carrier] = vdes_tuner_create(carrier, take_packet, self);
    for (size_t i = 0; i < count; i++)
        launch(self, i);
    return self;
}

void fleet_destroy(vhf_fleet *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++)
        vessel_free(&self->ships[i]);
    for (vdes_carrier carrier = 0; carrier < VDES_CARRIERS; carrier++)
        vdes_tuner_destroy(self->tuners[carrier]);
    cargo_clear(&self->store);
    free(self->ships);
    free(self->tracks);
    free(self);
}

/* A ship is deaf on a carrier while it transmits there. */
static void hear(vhf_fleet *self, vessel *ship, vdes_carrier carrier)
{
    int slots = air_ending(self->air, &ship->antenna, carrier, self->slot);
    if (!slots || !vessel_listens(ship, self->slot, carrier) ||
        air_is_used(self->air, carrier, self->slot, &ship->antenna))
        return;
    int64_t first = self->slot + 1 - slots;
    size_t count = air_render(self->air, &ship->antenna, carrier, first, slots, self->samples);
    self->listener = ship;
    vdes_tuner_execute(self->tuners[carrier], vdes_slot_start(first), self->samples, count);
    vdes_tuner_flush(self->tuners[carrier]);
}

void fleet_pass_slot(vhf_fleet *self, int64_t slot)
{
    self->slot = slot;
    for (size_t i = 0; i < self->count; i++) {
        if (slot % SLOTS_BETWEEN_FIXES == 0 && !self->tracks[i].anchored)
            fleet_sail(self, &self->ships[i]);
        for (vdes_carrier carrier = 0; carrier < VDES_CARRIERS; carrier++)
            hear(self, &self->ships[i], carrier);
        vessel_transmit(&self->ships[i], self->air, slot + 1 + VDES_LEAD_SLOTS);
    }
}

vessel *fleet_find(vhf_fleet *self, int64_t mmsi)
{
    int64_t index = mmsi - FLEET_FIRST_MMSI;
    return index >= 0 && index < (int64_t)self->count ? &self->ships[index] : NULL;
}

json_t *fleet_describe(const vhf_fleet *self, const vessel *ship)
{
    double range = path_distance_km(self->station->place, ship->antenna.place);
    double snr = air_snr_db(&ship->antenna, self->station, VDES_LOWER, VESSEL_WATTS);
    json_t *view = vessel_describe(ship);
    json_object_update_new(view, json_pack("{s:b, s:o, s:o}", "sailing",
                                           !self->tracks[ship - self->ships].anchored, "range_km",
                                           json_rounded(range, 2), "snr_db", json_rounded(snr, 1)));
    return view;
}
