#include "services/seasim/navtex_neighbour.h"

#include <stdio.h>

#include "common/util/mem.h"
#include "proto/nbdp/fsk.h"
#include "proto/nbdp/mode_b.h"
#include "proto/nbdp/navtex_text.h"
#include "proto/station/channels.h"

#define POWER_WATTS 31.6
#define OFFSET_HZ 4

enum {
    FIRST_PHASING_PAIRS = 16,
    LATER_PHASING_PAIRS = 4,
    LAST_SERIAL = 99,
};

static const struct {
    char subject;
    const char *text;
} MESSAGES[] = {
    {'A', "SIMULATED. NOWHERE BUOY UNLIT."},
    {'B', "SIMULATED. GALE 8 IN SEA AREA MAKE-BELIEVE."},
    {'E', "SIMULATED FORECAST FOR THE IMAGINARY SEA:\nSW 4, RAIN LATER, GOOD."},
    {'A', "SIMULATED. FICTION BANK.\nINVENTED WRECK IN 00-00.0N 000-00.0E."},
};

struct navtex_neighbour {
    nbdp_modulator modulator;
    int64_t next_block;
    size_t messages_made;
    buffer signals;
    size_t bits_sent; /* of those signals */
};

navtex_neighbour *navtex_neighbour_create(void)
{
    navtex_neighbour *self = mem_alloc(1, sizeof *self);
    self->modulator = (nbdp_modulator){.sample_rate = CHANNEL_NBDP_RATE, .centre_hz = OFFSET_HZ};
    return self;
}

static void start_message(navtex_neighbour *self, size_t phasing_pairs)
{
    size_t which = self->messages_made % COUNT_OF(MESSAGES);
    char header[8];
    snprintf(header, sizeof header, "X%c%02zu", MESSAGES[which].subject,
             self->messages_made++ % LAST_SERIAL + 1);
    char *framed = navtex_text_frame(header, MESSAGES[which].text);
    self->signals.size = self->bits_sent = 0;
    nbdp_mode_b_phasing(phasing_pairs, &self->signals);
    nbdp_mode_b_traffic(framed, &self->signals);
    free(framed);
}

static uint8_t next_bit(navtex_neighbour *self)
{
    if (self->bits_sent == self->signals.size * NBDP_SIGNAL_BITS)
        start_message(self, LATER_PHASING_PAIRS);
    uint8_t bits[NBDP_SIGNAL_BITS];
    nbdp_signals_to_bits(self->signals.data + self->bits_sent / NBDP_SIGNAL_BITS, 1, bits);
    return bits[self->bits_sent++ % NBDP_SIGNAL_BITS];
}

void navtex_neighbour_transmit(navtex_neighbour *self, ether *air, int64_t block_ns)
{
    int64_t now = ether_time(air);
    if (now != self->next_block)
        start_message(self, FIRST_PHASING_PAIRS);
    self->next_block = now + block_ns;
    float complex samples[ETHER_MAX_BLOCK];
    size_t count = 0;
    for (int64_t i = 0; i < block_ns / NBDP_BIT_NS; i++) {
        uint8_t bit = next_bit(self);
        count += nbdp_modulator_execute(&self->modulator, &bit, 1, samples + count);
    }
    for (size_t i = 0; i < count; i++)
        samples[i] *= CHANNEL_NBDP_LEVEL;
    ether_add(air, now, samples, count, POWER_WATTS, NULL);
}

void navtex_neighbour_destroy(navtex_neighbour *self)
{
    if (self)
        buffer_free(&self->signals);
    free(self);
}
