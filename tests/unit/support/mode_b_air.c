#include "tests/unit/support/mode_b_air.h"

#include <string.h>

#include "common/dsp/noise.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"

void mode_b_air_emission(size_t phasing, const char *text, buffer *signals)
{
    nbdp_mode_b_phasing(phasing, signals);
    nbdp_mode_b_traffic(text, signals);
    nbdp_mode_b_end(signals);
}

void mode_b_air_text(uint64_t seed, size_t size, buffer *text)
{
    static const char *const WORDS[] = {
        "GALE",  "WARNING", "BUOY",     "UNLIT",  "WRECK",   "IN",       "POSITION", "VESSELS",
        "KEEP",  "CLEAR",   "OF",       "FIRING", "AREA",    "UNTIL",    "UTC.",     "SOUTHWEST",
        "QUAY,", "JETTY",   "EXERCISE", "ZONE",   "(CHART)", "DRIFTING", "CANCEL",   "MESSAGE",
    };
    rng random = {seed};
    while (text->size < size) {
        buffer_printf(text, "\n%02u-%02u.%uN", rng_below(&random, 90), (unsigned)text->size % 60,
                      (unsigned)text->size % 7);
        for (int i = 0; i < 7; i++)
            buffer_printf(text, " %s", WORDS[rng_below(&random, COUNT_OF(WORDS))]);
        buffer_printf(text, " %u", rng_below(&random, 10000));
    }
}

static float complex *extend(mode_b_air *air, size_t count)
{
    air->samples = mem_resize(air->samples, air->count + count + 1, sizeof *air->samples);
    air->count += count;
    return memset(air->samples + air->count - count, 0, count * sizeof *air->samples);
}

void mode_b_air_pause(mode_b_air *air, double seconds)
{
    extend(air, (size_t)(seconds * air->rate));
}

/* This shares nothing with the product's modulator. */
void mode_b_air_send(mode_b_air *air, mode_b_sender sender, const buffer *signals)
{
    double bit_samples = air->rate / (sender.baud > 0 ? sender.baud : 100);
    size_t count = (size_t)((double)signals->size * 7 * bit_samples);
    float complex *out = extend(air, count);
    double complex steps[2] = {phasor_of_turns((sender.centre_hz - 85) / air->rate),
                               phasor_of_turns((sender.centre_hz + 85) / air->rate)};
    double complex points[2];
    points[0] = points[1] = pow(10, sender.gain_db / 20);
    for (size_t i = 0; i < count; i++) {
        size_t bit = (size_t)((double)i / bit_samples);
        int higher = (signals->data[bit / 7] >> bit % 7 & 1) ^ sender.swapped;
        out[i] = (float complex)points[higher];
        for (int tone = 0; tone < 2; tone++)
            points[tone] *= steps[sender.jumpy ? tone : higher];
    }
}

void mode_b_air_send_text(mode_b_air *air, mode_b_sender sender, const char *text)
{
    buffer signals = {0};
    mode_b_air_emission(16, text, &signals);
    mode_b_air_send(air, sender, &signals);
    buffer_free(&signals);
}

/* The real part has half the signal's power, and half the noise's in half the band. */
void mode_b_air_noise(mode_b_air *air, double ebn0_db, uint64_t seed)
{
    noise *source = noise_create(seed);
    double power = air->rate / 100 / pow(10, ebn0_db / 10);
    noise_add(source, air->audio ? power / 2 : power, air->samples, air->count);
    noise_destroy(source);
}

static void collect(void *context, const nbdp_character *heard)
{
    buffer_printf(context, "%c", heard->character ? heard->character : '|');
}

char *mode_b_air_receive(mode_b_air *air, const char *identity)
{
    buffer text = {0};
    nbdp_receiver_options options = {air->rate, air->audio, 400, identity};
    nbdp_receiver *receiver = nbdp_receiver_create(&options, collect, &text, NULL);
    nbdp_receiver_execute(receiver, air->samples, air->count);
    nbdp_receiver_flush(receiver);
    nbdp_receiver_destroy(receiver);
    free(air->samples);
    air->samples = NULL;
    air->count = 0;
    char *result = mem_strdup(buffer_text(&text));
    buffer_free(&text);
    return result;
}
