#include "services/nbdp/telex/emission.h"

#include "common/util/mem.h"

#define SIGNAL_NS (NBDP_SIGNAL_BITS * NBDP_BIT_NS)
#define NOTICE NS_PER_S

enum {
    PHASING_PAIRS = 20 /* M.625-4 Annex 1, 4.4.2 asks for at least 16 */
};

void emission_begin(emission *self, const nbdp_identity *called, const char *text, int64_t now)
{
    emission_clear(self);
    char *lines = mem_printf("\n%s", text);
    nbdp_mode_b_phasing(PHASING_PAIRS, &self->signals);
    if (called) {
        nbdp_mode_b_selective(called, lines, &self->signals);
    } else {
        nbdp_mode_b_traffic(lines, &self->signals);
        nbdp_mode_b_end(&self->signals);
    }
    free(lines);
    self->modulator = (nbdp_modulator){.sample_rate = CHANNEL_NBDP_RATE};
    self->start = now - now % NBDP_BIT_NS + NOTICE;
}

bool emission_is_under_way(const emission *self)
{
    return self->signals.size > 0;
}

bool emission_next(emission *self, int64_t now, radio_burst *piece)
{
    size_t left = self->signals.size - self->made;
    int64_t emit_at = self->start + (int64_t)self->made * SIGNAL_NS;
    if (!left || emit_at > now + NOTICE)
        return false;
    size_t count = left < EMISSION_PIECE_SIGNALS ? left : EMISSION_PIECE_SIGNALS;
    uint8_t bits[EMISSION_PIECE_BITS];
    nbdp_signals_to_bits(self->signals.data + self->made, count, bits);
    self->made += count;
    *piece = (radio_burst){.emit_at = emit_at, .samples = self->samples};
    piece->count =
        nbdp_modulator_execute(&self->modulator, bits, count * NBDP_SIGNAL_BITS, self->samples);
    return true;
}

bool emission_owns(const emission *self, int64_t emit_at)
{
    int64_t offset = emit_at - self->start;
    return offset >= 0 && offset < (int64_t)self->made * SIGNAL_NS &&
           offset % (EMISSION_PIECE_SIGNALS * SIGNAL_NS) == 0;
}

bool emission_report(emission *self)
{
    return ++self->reported * EMISSION_PIECE_SIGNALS >= self->signals.size;
}

void emission_clear(emission *self)
{
    buffer_free(&self->signals);
    self->made = self->reported = 0;
}
